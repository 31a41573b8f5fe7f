"""Sizing with another start interval, more pumps, a maker's curve or a downhill main."""

import re
import tomllib

import pytest

from wetwell_station.curve.points import PumpCurve
from wetwell_station.curve.section import EXAMPLE
from wetwell_station.errors import InputError
from wetwell_station.hydraulics import Hydraulics
from wetwell_station.review import review
from wetwell_station.sizing import legend
from wetwell_station.sizing.design import size
from wetwell_station.sizing.site import Site

CURVE = PumpCurve(**tomllib.loads("\n".join(EXAMPLE)))
SITE = {"ground": 10.0, "inlet": 8.5, "outlet": 18.0, "length": 150.0}
KINDS = [
    {"homes": 1, "inlet": 9.3},
    {"homes": 4},
    {"homes": 40},
    {"homes": 40, "inlet": 9.7, "mode": "emergency_parallel"},
    {"homes": 900, "pumps": 4},
    {"inflow": 0.5, "pumps": 3, "main": 100, "curve": CURVE},
]


def sized(**given):
    return size(Site(**SITE | given))


def test_a_longer_start_interval_reaches_the_volume_and_the_file():
    """600 US gpm, at the worst inflow."""
    pump = {"inflow": 1.136, "flow": 2.271, "motor": 7.5}
    usual, longer = sized(**pump), sized(**pump, start_interval=15)
    assert [round(each.sheet.value("working_volume_m3"), 2) for each in (usual, longer)] == [
        3.41,
        8.52,
    ]
    assert longer.station["pumps.start_interval_s"] == 900
    assert "small_well" not in [finding.rule for finding in review(longer.station)]


@pytest.mark.parametrize("pumps", [3, 4, 5, 6])
def test_all_but_a_standby_share_the_inflow_and_start_by_the_inlet(pumps):
    design = sized(inflow=3.0, pumps=pumps)
    station, value = design.station, design.sheet.value
    assert (station.pump_count, station.limit) == (pumps, pumps - 1)
    assert station["pumps.flow_m3_min"] == pytest.approx(3.0 / (pumps - 1))
    assert value("floor_m") + station.top_start_mm / 1000 == pytest.approx(SITE["inlet"])
    assert review(station) == []


@pytest.mark.parametrize("given", KINDS)
def test_size_and_check_count_storage_to_the_same_height(given):
    design = sized(**given)
    top_m = design.sheet.value("floor_m") + design.station["well.overflow_mm"] / 1000
    assert top_m == pytest.approx(SITE["ground"] - 0.1)
    assert design.station.storage_m3 == pytest.approx(design.sheet.value("storage_m3"))


@pytest.mark.parametrize("given", KINDS)
def test_every_symbol_in_a_formula_is_defined(given):
    sheet = sized(**given).sheet
    formulas = " ".join(step.formula for step in sheet.steps)
    used = set(re.findall(r"\b(?:[A-Z][a-z0-9]{0,2}|h\d|η|v)\b", formulas))
    assert {"Q", "C", "T"} <= used <= {each.symbol for each in legend.symbols(sheet)}


def test_every_option_is_among_the_inputs():
    site = Site(**SITE, homes=1, rural=True)
    vars(site).update({key: 1 for key, value in vars(site).items() if value is None})
    listed = {each.key for each in legend.inputs(site)}
    assert set(vars(site)) - listed == {"name", "curve", "curve_source"}


@pytest.mark.parametrize("given", [{"inflow": 0.1}, {"inflow": 0.5, "pumps": 4, "main": 125}])
def test_the_file_s_duty_points_are_the_sheet_s(given):
    design = sized(curve=CURVE, **given)
    station, value = design.station, design.sheet.value
    flow = Hydraulics(station).duty_flow
    start_mm, each = station["levels.start_mm"], value("pump_m3_min")
    assert flow(start_mm, station.limit) == pytest.approx(each, abs=0.001)
    assert flow(start_mm, 1) == pytest.approx(station["pumps.flow_m3_min"], abs=0.001)
    assert CURVE.head_at(each) == pytest.approx(value("total_head_m"), abs=0.05)
    assert review(station) == []


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"outlet": 8.6}, "siphon the well"),
        ({"summit": 20.0, "summit_at": 50.0}, "2.00 m downhill"),
        ({"curve": CURVE, "motor": 2.2}, "overloaded"),
        ({"curve": CURVE, "flow": 0.39}, "less than the 0.390"),
        ({"pumps": 3, "limit": 3}, "no standby"),
    ],
)
def test_warnings(given, words):
    assert words not in " ".join(sized(homes=40).sheet.warnings)
    assert words in " ".join(sized(homes=40, **given).sheet.warnings)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"start_interval": 0}, "--start-interval: must be"),
        ({"pumps": 7}, "--pumps: must be from 1 to 6"),
        ({"pumps": 3, "limit": 4}, "--limit: must be no more"),
        ({"pumps": 3, "kind": "gp"}, "--pumps: a GP unit"),
        ({"pumps": 3, "mode": "simplex"}, "--pumps: 3 does not go"),
        ({"limit": 2, "mode": "single_alternate"}, "--limit: single_alternate"),
        ({"pumps": 4, "sensor": "floats"}, "--sensor: floats"),
        ({"curve": CURVE, "outlet": 30.0}, "Choose a pump with more head"),
        (
            {"curve": PumpCurve([0, 18, 36], [21, 15, 6]), "curve_source": "c.toml"},
            "c.toml: .*m3/h",
        ),
    ],
)
def test_what_cannot_be_sized_names_the_option(given, message):
    with pytest.raises(InputError, match=message):
        sized(homes=40, **given)
