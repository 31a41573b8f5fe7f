"""Motor current from the pins to the core, in real MicroPython."""

import pytest

from support import on_board, run, station
from support.live import live
from wetwell_sim.plant.plant import Plant
from wetwell_sim.runtimes import open_runtime
from wetwell_tools.commission.link import connected

CURRENT = {"inputs.current": True, "pumps.rated_a": 10}
EVERYTHING = CURRENT | {
    "pumps.count": 6,
    "pumps.limit": 5,
    "levels.low_mm": 150,
    "level_sensor.low_float": True,
    "inputs.earth_leakage": True,
    "inputs.hold": True,
    "inputs.generator": True,
    "housekeeping.agitator_s": 10,
    "panel.backup_relay": True,
    "panel.hard_wired_hand": True,
}


@pytest.mark.parametrize("name", ["mp-emergency", "gp-duplex"])
def test_each_loop_reaches_its_own_pump_and_a_scan_allocates_nothing(name):
    loops_ua, grown = on_board(
        """
        import gc
        for number in range(1, 7):
            current(number, 3900 + 20 * number)
        close("float_low")
        app = boot()
        run(40)
        gc.collect()
        gc.disable()
        before = gc.mem_alloc()
        run(10)
        grown = gc.mem_alloc() - before
        gc.enable()
        report([list(app.scan.inputs.currents_ua), grown])
        """,
        name,
        EVERYTHING,
    )
    assert loops_ua == pytest.approx([3900 + 20 * number for number in range(1, 7)], abs=7)
    assert grown == 0


@pytest.mark.parametrize("name", ["mp-emergency", "gp-duplex"])
def test_six_pumps_with_every_option_run_alike_in_both_runtimes(name):
    flow = 0.6 * station(name)["pumps.flow_m3_min"]
    host, board = (
        run(name, "80min", changes=EVERYTHING, flow=flow, runtime=runtime)
        for runtime in ("cpython", "micropython")
    )
    assert [alarm.name for alarm in board.alarms] == [alarm.name for alarm in host.alarms]
    for ours, theirs in zip(host.pumps, board.pumps, strict=True):
        assert theirs.starts > 0
        assert abs(ours.starts - theirs.starts) <= 1


def test_the_first_scans_after_a_boot_are_the_same_in_both_runtimes():
    built = station("mp-single")
    plant = Plant(built, 0)
    plant.impose({"pump1.hand": 1})
    inputs, seen = plant.read(), []
    for name in ("cpython", "micropython"):
        runtime = open_runtime(name, built, 0)
        runtime.boot()
        seen.append([runtime.scan(*inputs, 100)[0] for _ in range(70)])
        runtime.close()
    assert seen[0] == seen[1]
    assert len(set(seen[0])) > 1


def test_io_on_a_live_board_shows_each_loop():
    broken = "pump2.current_open@0s"
    with live("mp-single", broken, changes=CURRENT) as board, connected(board.port) as link:
        loops = {row["name"]: row for row in link.ask("io") if row["kind"] == "analogue"}
    assert loops["pump1_current"]["gpio"] == 28
    assert loops["pump1_current"]["value"] == pytest.approx(4000, abs=60)
    assert loops["pump2_current"]["value"] == 0
    assert loops["level"]["value"] > 6900


def test_current_cannot_be_switched_on_where_it_has_no_pins():
    refusal = on_board(
        """
        config = boot().config
        try:
            config.resolve(dict(config.given, **{"inputs.current": True}), None)
        except ValueError as error:
            report(str(error))
        """,
        changes={"pumps.rated_a": 10},
    )
    assert refusal == "inputs.current: changes the wiring; deploy a new station file"
