"""wetwell work"""

from typing import Annotated

from typer import Argument

from wetwell_sim.working import work_at
from wetwell_tools.commission.link import Port


def work(
    port: Port,
    words: Annotated[
        list[str] | None,
        Argument(metavar="[WORDS]...", help="Such as `float.high up`; `help` lists them all."),
    ] = None,
) -> None:
    """Work a virtual board's floats, contacts, water and faults."""
    print(work_at(port, " ".join(words or ["show"])))
