import tomllib
from itertools import pairwise

import pytest

from support import station
from wetwell_sim.planning import Request, make_plan
from wetwell_sim.report.digest import energy_text
from wetwell_sim.result import PumpRecord
from wetwell_sim.run import simulate
from wetwell_station.curve.section import EXAMPLE
from wetwell_station.energy import input_kw
from wetwell_station.hydraulics import Hydraulics


@pytest.mark.parametrize(("motor_kw", "shaft_kw"), [(11, 11), (22, 19.6), (55, 27.5)])
def test_with_no_curve_the_load_is_from_half_the_motor_to_all_of_it(motor_kw, shaft_kw):
    assert input_kw(6, 10, motor_kw) == pytest.approx(shaft_kw / 0.8)


def test_an_hour_s_running_says_what_it_assumes(make_result):
    duty = {"pumps": {"flow_m3_min": 0.3, "head_m": 10.0, "motor_kw": 1.5}}
    result = make_result(station=station("mp-single", duty))
    assert result.as_json()["energy"] == {
        "estimated": True,
        "kwh": 1.225,
        "kwh_per_m3": 0.0681,
        "basis": "assumed_efficiency",
        "pump_efficiency_percent": 50,
        "motor_efficiency_percent": 80,
    }
    assert energy_text(result) == (
        "Estimated 1.2 kWh, 0.068 kWh/m³ (assumed efficiency: pump 50%, motor 80%)"
    )


def test_no_runs_and_no_volume_give_no_ratio(make_result):
    idle = make_result(pumps=[PumpRecord(), PumpRecord()])
    blocked = make_result(pumps=[PumpRecord([(0, 600)]), PumpRecord()])
    assert (idle.energy().kwh, energy_text(idle)) == (0, None)
    assert blocked.energy().kwh > 0
    assert blocked.as_json()["energy"]["kwh_per_m3"] is None


@pytest.mark.parametrize("inflow", [0.1, 0.33, 0.6])
def test_the_estimate_agrees_with_power_summed_along_the_true_level(inflow):
    curved = station("mp-emergency", {"pump_curve": tomllib.loads("\n".join(EXAMPLE))})
    result = simulate(make_plan(curved, Request("2h", flow=inflow)), history=True)
    flow_each, kwh = Hydraulics(curved).flow_each, 0.0
    marks = zip(result.history.time_s, result.history.level_mm, strict=True)
    for (since_s, low_mm), (until_s, high_mm) in pairwise(marks):
        middle_s = (since_s + until_s) / 2
        pumps = sum(a <= middle_s < b for pump in result.pumps for a, b in pump.runs)
        each_kw = curved.curve.shaft_kw_at(flow_each((low_mm + high_mm) / 2, pumps)) / 0.8
        kwh += pumps * each_kw * (until_s - since_s) / 3600
    assert result.energy().kwh == pytest.approx(kwh, rel=0.01)
    assert "maker's curve" in energy_text(result)
