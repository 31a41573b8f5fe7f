"""The plant alone, worked by hand with no controller."""

import pytest

from support import station
from wetwell import signals
from wetwell_sim.plant.plant import Plant
from wetwell_station.hydraulics import Hydraulics, friction_m


def plant_of(name, inflow=0.0, **conditions):
    plant = Plant(station(name), seed=1)
    plant.inflow = inflow
    plant.impose({name.replace("__", "."): value for name, value in conditions.items()})
    return plant


def test_friction_matches_the_published_calculation():
    assert friction_m(0.30, 151.1, 75, 110) == pytest.approx(4.49, abs=0.005)


def test_one_pump_sits_on_its_duty_point_and_two_move_less_than_twice_as_much():
    main = Hydraulics(station("mp-emergency"))
    assert main.flow_each(1450, 1) == pytest.approx(0.30, rel=0.002)
    assert main.flow_each(750, 1) < 0.295
    assert 0.35 < 2 * main.flow_each(1450, 2) < 0.39


def test_a_positive_displacement_pump_ignores_the_head():
    main = {"static_head_m": 12.0, "length_m": 400.0, "diameter_mm": 30}
    assert Hydraulics(station("gp-simplex", {"force_main": main})).flow_each(330, 1) == 0.04


def test_below_the_intake_a_pump_draws_air_and_takes_only_the_inflow():
    plant = plant_of("mp-single", inflow=0.06)
    plant.drive(1)
    plant.advance(300_000)
    record = plant.motors[0].record
    wet_s = 0.350 * 1.13097 / 0.24 * 60
    assert plant.well.level_mm == 400
    assert record.dry_run_s == pytest.approx(300 - wet_s, abs=0.01)
    assert record.pumped_m3 == pytest.approx(0.350 * 1.13097 + 0.3, abs=1e-4)


def test_what_does_not_fit_overflows():
    plant = plant_of("mp-single", inflow=0.3)
    plant.advance(600_000)
    assert plant.well.level_mm == 2860
    assert plant.well.overflow_m3 == pytest.approx(3 - 2.110 * 1.13097, abs=1e-4)


def test_a_protection_contact_does_not_stop_the_motor_by_itself():
    plant = plant_of("mp-single", pump1__thermal=1)
    plant.drive(1)
    assert plant.motors[0].running
    assert not plant.read()[0] >> signals.pump_shift(1) & 1


def test_a_contactor_welds_only_once_it_has_closed():
    plant = plant_of("mp-single", pump1__welded=1)
    assert not plant.motors[0].running
    plant.drive(1)
    plant.drive(0)
    plant.advance(200_000)
    assert plant.motors[0].running
    assert plant.motors[0].record.dry_runs == []
    assert plant.motors[0].record.welded_dry_run_s == pytest.approx(200 - 79.17, abs=0.01)


def test_a_float_has_hysteresis():
    plant, seen = plant_of("gp-duplex"), []
    for level_mm in (399, 400, 371, 370, 399):
        plant.well.level_mm = level_mm
        seen.append(bool(plant.read()[0] & signals.FLOAT_START))
    assert seen == [False, True, True, False, False]


def test_chatter_flips_every_tenth_of_a_second_to_two_seconds():
    plant, flips, last = plant_of("gp-duplex", float__high__chatter=1), [], None
    for scan in range(6000):
        if (up := plant.read()[0] & signals.FLOAT_HIGH) != last:
            flips.append(scan)
        last = up
        plant.advance(100)
    assert {b - a for a, b in zip(flips, flips[1:], strict=False)} == set(range(1, 21))  # noqa: RUF007


def test_the_loop_is_noisy_and_quantised():
    plant = plant_of("mp-single")
    readings = [plant.read()[1] for _ in range(2000)]
    assert sum(readings) / len(readings) == pytest.approx(7000, abs=2)
    assert 5 < len(set(readings)) < 20
