"""A station as an EPA SWMM model. It takes nothing from wetwell's plant or controller."""

import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import pyswmm

from wetwell_sim.inflow.profile import Inflow
from wetwell_station.station import Station

START = datetime(2025, 1, 1)


class Totals(NamedTuple):
    starts: int
    run_s: float
    pumped_m3: float


def run_swmm(station: Station, inflow: Inflow, seconds: int) -> Totals:
    """SWMM's own start and stop depths work the pump, and its own statistics are returned."""
    with _simulation(_model(station, inflow, seconds, own_rule=True)) as simulation:
        pump = pyswmm.Links(simulation)["pump"]
        simulation.step_advance(600)
        for _ in simulation:
            pass
        found = pump.pump_statistics
    # Whatever its name, "percent_utilized" counts routing steps, which are a second each.
    return Totals(found["number_startups"], found["percent_utilized"], found["total_volume"])


def run_with_python_rule(station: Station, inflow: Inflow, seconds: int) -> int:
    """Returns the starts."""
    start_m, stop_m = station["levels.start_mm"] / 1000, station["levels.stop_mm"] / 1000
    starts, running = 0, False
    with _simulation(_model(station, inflow, seconds, own_rule=False)) as simulation:
        well, pump = pyswmm.Nodes(simulation)["well"], pyswmm.Links(simulation)["pump"]
        for _ in simulation:
            if well.depth <= stop_m if running else well.depth >= start_m:
                running = not running
                pump.target_setting = float(running)
                starts += running
    return starts


def duty_point(station: Station, level_mm: float, pumps: int) -> tuple[float, float]:
    """Each pump's m3/min and head, once they have settled over a well too wide to draw down."""
    links = "\n".join(f"pump{number} well discharge curve ON 0 0" for number in range(pumps))
    model = f"""{_options(600)}
[STORAGE]
well 0 30 {level_mm / 1000} FUNCTIONAL 0 0 1000000
{_force_main(station)}
[PUMPS]
{links}
"""
    with _simulation(model) as simulation:
        pump, nodes = pyswmm.Links(simulation)["pump0"], pyswmm.Nodes(simulation)
        simulation.step_advance(100)
        seen = [(pump.flow * 60, nodes["discharge"].head - nodes["well"].head) for _ in simulation]
    return seen[-1]


@contextmanager
def _simulation(model: str) -> Iterator[Any]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.inp")
        path.write_text(model)
        with pyswmm.Simulation(str(path)) as simulation:
            yield simulation


def _options(seconds: int) -> str:
    return f"""[OPTIONS]
FLOW_UNITS CMS
FLOW_ROUTING DYNWAVE
FORCE_MAIN_EQUATION H-W
START_DATE {START:%m/%d/%Y}
END_DATE {START + timedelta(seconds=seconds):%m/%d/%Y}
END_TIME {START + timedelta(seconds=seconds):%H:%M:%S}
REPORT_STEP 01:00:00
ROUTING_STEP 1
VARIABLE_STEP 0
MIN_SURFAREA 0.01
MAX_TRIALS 20
HEAD_TOLERANCE 0.0005"""


def _model(station: Station, inflow: Inflow, seconds: int, own_rule: bool) -> str:
    start_m, stop_m = station["levels.start_mm"] / 1000, station["levels.stop_mm"] / 1000
    area_m2 = math.pi * (station["well.diameter_mm"] / 2000) ** 2
    has_main = station["force_main.length_m"] is not None
    return f"""{_options(seconds)}
[STORAGE]
well 0 {station["well.overflow_mm"] / 1000} {stop_m} FUNCTIONAL 0 0 {area_m2}
{_force_main(station) if has_main else _free_discharge(station)}
[PUMPS]
pump well discharge curve OFF {f"{start_m} {stop_m}" if own_rule else "0 0"}
[INFLOWS]
well FLOW sewage
[TIMESERIES]
{_series(inflow, seconds)}
"""


def _free_discharge(station: Station) -> str:
    flow = station["pumps.flow_m3_min"] / 60
    return f"[OUTFALLS]\ndischarge 0 FREE\n[CURVES]\ncurve PUMP2 100 {flow}"


def _force_main(station: Station) -> str:
    """A full pipe to an outlet whose water stands at the static head."""
    flow, head_m = station["pumps.flow_m3_min"] / 60, station["pumps.head_m"]
    bore_m = station["force_main.diameter_mm"] / 1000
    outlet_m = station["levels.start_mm"] / 1000 + station["force_main.static_head_m"]
    velocity = flow / (math.pi * bore_m**2 / 4)
    loss = station["force_main.other_losses_m"] * 2 * 9.81 / velocity**2
    shares = [tenth / 10 for tenth in range(20, -1, -1)]
    points = [(head_m * (4 - share**2) / 3, flow * share) for share in shares]
    if maker := station.curve:
        points = sorted(zip(maker.head_m, (each / 60 for each in maker.flow_m3_min), strict=True))
    curve = "\ncurve ".join(f"{head} {m3_s}" for head, m3_s in points)
    return f"""[JUNCTIONS]
discharge 0 100 {outlet_m}
[OUTFALLS]
outlet 0 FIXED {outlet_m}
[CONDUITS]
main discharge outlet {station["force_main.length_m"]} 0.01 0 0
[XSECTIONS]
main FORCE_MAIN {bore_m} {station["force_main.hazen_williams_c"]} 0 0
[LOSSES]
main 0 0 {loss}
[CURVES]
curve PUMP3 {curve}"""


def _series(inflow: Inflow, seconds: int) -> str:
    """SWMM joins its points with straight lines, so each step is given by both of its ends."""
    lines, since_s = [], 0.0
    for until_s, flow in inflow.steps():
        until_s = min(until_s, seconds + 3600)
        for at_s in (since_s, until_s - 0.05):
            lines.append(f"sewage {at_s / 3600:.7f} {flow / 60:.9f}")
        since_s = until_s
        if until_s > seconds:
            break
    return "\n".join(lines)
