import json

import pytest

from support import station_file, wetwell
from wetwell_sim.network.layout import load_network
from wetwell_sim.network.main import SharedMain
from wetwell_sim.network.together import simulate_network
from wetwell_station import resources
from wetwell_station.errors import InputError

NETWORK = """
name = "Lane"
outlet_m = 15
{extra}
pipe = [
    {{ name = "trunk", to = "outlet", length_m = 200 }},
    {{ name = "spur", to = "trunk", length_m = 100, diameter_mm = 50 }},
]
unit = [
    {{ name = "A", pipe = "trunk", count = 3, elevation_m = 10, station = '{station}' }},
    {{ name = "B", pipe = "spur", count = 4, elevation_m = 9, station = '{station}' }},
]
"""


@pytest.fixture
def write(tmp_path):
    def network(station="gp-simplex", extra="", old="", new=""):
        path = tmp_path / "lane.toml"
        text = NETWORK.format(station=station_file(station), extra=extra)
        path.write_text(text.replace(old, new))
        return path

    return network


def test_a_unit_counts_as_many_pumps_as_its_limit_lets_run(write, tmp_path):
    six = tmp_path / "six.toml"
    text = station_file("mp-triplex").read_text()
    six.write_text(text.replace("count = 3", "count = 6").replace("limit = 2", "limit = 3"))
    network = load_network(write("mp-triplex", old=str(station_file("mp-triplex")), new=str(six)))
    assert [pipe.pumps for pipe in network.pipes] == [21, 12]
    assert simulate_network(network, 120, full=True).peak_running == 21


def test_each_pipe_is_sized_for_the_pumps_that_run_at_once(write):
    trunk, spur = load_network(write()).pipes
    assert (trunk.pumps, trunk.running, trunk.diameter_mm) == (7, 3, 50)
    assert (spur.pumps, spur.running, spur.diameter_mm) == (4, 2, 50)
    assert trunk.flow == pytest.approx(0.12)
    by_hand = 10.666 * (0.12 / 60 / 140) ** 1.85 * 0.05**-4.87 * 200
    assert trunk.friction_m(trunk.flow) == pytest.approx(by_hand)


def test_a_parallel_alternate_unit_counts_two(write):
    assert [pipe.pumps for pipe in load_network(write("gp-duplex")).pipes] == [14, 8]


def test_centrifugal_pumps_settle_on_their_curves_and_slow_each_other(write):
    network = load_network(write("gp-duplex"))
    main = SharedMain(network)
    alone = main.taps[-1].flow_each(0, 1)
    for tap in main.taps:
        tap.flow_each(0, 1)
    assert main.taps[-1].flow < 0.9 * alone
    assert main.flows["trunk"] == pytest.approx(sum(tap.flow for tap in main.taps))
    rated = network.units[0].station
    for tap in main.taps:
        share = tap.flow / rated["pumps.flow_m3_min"]
        assert tap.head_m() == pytest.approx(rated["pumps.head_m"] * (4 - share**2) / 3, rel=1e-3)


def test_the_relay_receives_what_the_units_pump(write):
    relay = f"relay = '{station_file('mp-single')}'"
    outcome = simulate_network(load_network(write("gp-duplex", relay)), 3600, full=True)
    pumped = [sum(pump.pumped_m3 for pump in unit.result.pumps) for unit in outcome.units]
    tank = outcome.units[0].result.station
    assert min(pumped) > tank.area_m2 * (tank["levels.high_mm"] - tank["levels.stop_mm"]) / 1000
    assert outcome.relay.inflow_m3 == pytest.approx(sum(pumped), rel=0.01)
    for unit, volume in zip(outcome.units, pumped, strict=True):
        result = unit.result
        assert result.inflow_m3 == pytest.approx(volume + result.storage_change_m3)


def test_when_power_returns_every_pump_runs_and_the_head_passes_the_rating(write):
    network = load_network(write())
    outcome = simulate_network(network, 1800, full=True)
    assert outcome.peak_running == 7
    trunk, spur = network.pipes
    all_at_once = 6 + 1 + trunk.friction_m(0.28) + spur.friction_m(0.16)
    assert outcome.hardest_pressed.peak_head_m == pytest.approx(all_at_once)
    assert outcome.hardest_pressed.head_share > 1
    first_starts = {unit.result.pumps[0].runs[0][0] for unit in outcome.units}
    assert len(first_starts) > 1, "each board has its own hold"


def test_a_long_outage_overflows_and_says_where(write, tmp_path, page):
    report = tmp_path / "lane.html"
    options = ("--duration", "2d", "--inject", "mains.fail@0s", "--json", "--report", report)
    ordinary = json.loads(wetwell("network", write(), *options).stdout)["ordinary"]
    assert ordinary["overflow_m3"] > 1
    assert ordinary["peak_pumps_running"] == 0
    page.goto(report.as_uri())
    assert "Overflow of" in page.inner_text("body")
    assert "B-4" in page.inner_text("body")


def test_the_example_meets_its_design_rule():
    network = load_network(resources.EXAMPLES / "networks" / "village.toml")
    assert len(network.units) == 80
    assert all(unit.design_head_m <= unit.station["pumps.head_m"] for unit in network.units)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('to = "outlet"', 'to = "spur"', "leads back to itself"),
        ('pipe = "spur"', 'pipe = "spurr"', "unit B: there is no pipe spurr.*spur"),
        ('pipe = "spur"', 'pipe = "trunk"', "pipe spur: no unit"),
        ("length_m = 100", "lenght_m = 100", "pipe number 2, lenght_m: unknown key.*length_m"),
        ("length_m = 100", 'length_m = "far"', "pipe number 2, length_m: must"),
        ("outlet_m = 15", "", "outlet_m: is missing"),
        ('name = "B"', 'name = "A"', "name A is taken"),
        ("count = 4", "count = 198", "more than 200 units"),
        ("gp-simplex.toml", "none.toml", "none.toml"),
    ],
)
def test_a_bad_file_is_named_with_its_cure(write, old, new, message):
    with pytest.raises(InputError, match=f"lane.toml: .*{message}"):
        load_network(write(old=old, new=new))
