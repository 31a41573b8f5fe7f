"""The controller and the plant together."""

from itertools import pairwise
from statistics import mean

import pytest

from support import STATIONS, alarm_names, run, station

NO_MAIN = {
    f"force_main.{key}": None
    for key in ("static_head_m", "length_m", "diameter_mm", "hazen_williams_c", "other_losses_m")
}
FAULTS = {
    "gp-simplex": ("float.start.stuck_down@20min", "power.cut@100min..110min"),
    "gp-duplex": ("pump1.blocked@20min", "controller.reboot@2h"),
    "mp-single": ("pump1.thermal@20min..30min", "power.cut@1h..70min", "sensor.frozen@100min"),
    "mp-emergency": ("bubbler.air_loss@20min..80min", "pump2.no_start@100min"),
    "mp-triplex": ("pump3.thermal@20min", "pump1.blocked@1h", "controller.reboot@2h"),
}


@pytest.mark.parametrize("name", STATIONS)
def test_a_week_of_households_passes_with_no_overflow_and_no_alarm(name):
    result = run(name, "7d")
    assert (result.overflow_m3, result.dry_run_s, result.alarms) == (0, 0, [])
    assert min(pump.starts for pump in result.pumps) > 20


@pytest.mark.parametrize("name", STATIONS)
def test_both_runtimes_agree_through_a_fault(name):
    flow = station(name)["pumps.flow_m3_min"] / 4
    host, board = (
        run(name, "3h", *FAULTS[name], flow=flow, runtime=runtime)
        for runtime in ("cpython", "micropython")
    )
    assert host.alarms
    assert alarm_names(board) == alarm_names(host)
    for ours, theirs in zip(host.pumps, board.pumps, strict=True):
        assert ours.starts > 0
        assert abs(ours.starts - theirs.starts) <= 1


@pytest.mark.parametrize("name", STATIONS)
@pytest.mark.parametrize("share", [0.1, 0.3, 0.5])
def test_cycle_time_is_fill_time_plus_draw_down_time(name, share):
    changes = {**NO_MAIN, "pumps.scum_run_on_s": 0}
    built = station(name, changes)
    pump = built["pumps.flow_m3_min"]
    inflow = share * pump
    volume = built.area_m2 * (built["levels.start_mm"] - built["levels.stop_mm"]) / 1000
    result = run(name, "8h", flow=inflow, changes=changes)
    starts = sorted(start for each in result.pumps for start, _ in each.runs)[1:]
    cycle_s = mean(later - earlier for earlier, later in pairwise(starts))
    assert cycle_s == pytest.approx((volume / inflow + volume / (pump - inflow)) * 60, rel=0.02)


@pytest.mark.parametrize("name", STATIONS)
def test_water_is_conserved_through_overflow_and_dry_running(name):
    flow = station(name)["pumps.flow_m3_min"] / 3
    result = run(name, "8h", "mains.fail@1h..3h", "pump1.welded@5h", flow=flow)
    assert result.overflow_m3 > 0
    assert result.pumps[0].welded_dry_run_s > 0
    assert result.inflow_m3 == pytest.approx(flow * 480)
    balance = result.pumped_m3 + result.overflow_m3 + result.storage_change_m3
    assert balance == pytest.approx(result.inflow_m3, abs=1e-6)


def test_a_latched_alarm_is_one_alarm_across_a_power_cut_and_others_end_there():
    inject = ("pump1.thermal@1min..2min", "sensor.open@1min..4min", "power.cut@3min..5min")
    spans = [(a.name, a.cleared_s) for a in run("mp-single", "10min", *inject, flow=0.01).alarms]
    assert spans == [("pump1_thermal", None), ("sensor_fault", 300)]


def test_the_seed_decides_the_run():
    runs = [run("mp-single", "6h", seed=seed).pumps[0].runs for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]
