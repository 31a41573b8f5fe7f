"""A run as one self-contained web page."""

from pathlib import Path

from plotly.offline import get_plotlyjs

from wetwell_sim.report.digest import (
    energy_text,
    group_alarms,
    headroom_text,
    verdicts,
    yardstick_text,
)
from wetwell_sim.report.pages import write_page
from wetwell_sim.report.run_data import run_data
from wetwell_sim.result import Result


def write_report(result: Result, path: Path) -> None:
    """Needs a result that kept its history."""
    alarms = group_alarms(result)
    write_page(
        path,
        "run.html",
        result=result,
        verdicts=verdicts(result),
        yardstick=yardstick_text(result),
        headroom=headroom_text(result),
        energy=energy_text(result),
        alarms=alarms,
        data=run_data(result, alarms),
        plotly_js=get_plotlyjs(),
    )
