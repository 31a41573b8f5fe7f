"""wetwell manual"""

import re
from pathlib import Path, PurePath
from typing import Annotated

from typer import Argument

from wetwell_station import resources
from wetwell_station.errors import InputError, suggest


def manual(
    page: Annotated[
        str | None, Argument(metavar="[PAGE]", help="Such as tutorial. Default: list them.")
    ] = None,
) -> None:
    """Read a page of the manual."""
    pages = {path.stem: path for path in sorted(resources.DOCS.glob("*.md"))}
    if page is None:
        for name, path in pages.items():
            print(f"{name:16}{_title(path)}")
        print(f"\nThe files, with their pictures, are in {resources.DOCS}")
        return
    name = PurePath(page).stem
    if name not in pages:
        raise InputError(f"The manual has no page {name}. {suggest(name, pages)}")
    # As it is written: laid out for a narrow terminal, commands would break and names be cut off.
    print(pages[name].read_text("utf-8"), end="")


def how_to_read(message: str) -> list[str]:
    """A line for each page that a message cites, as its reader may have no checkout."""
    cited = dict.fromkeys(re.findall(r"\bdocs/(\w+)\.md", message))
    return [f"To read docs/{name}.md: wetwell manual {name}" for name in cited]


def _title(path: Path) -> str:
    return path.read_text("utf-8").partition("\n")[0].lstrip("# ")
