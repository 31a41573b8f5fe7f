from dataclasses import replace
from datetime import datetime, timedelta
from io import StringIO

from rich.console import Console

from wetwell_sim.inflow.profile import constant
from wetwell_sim.report.terminal import print_summary
from wetwell_sim.result import Alarm
from wetwell_station import glossary
from wetwell_station.files.durations import format_duration


def summary(result):
    screen = StringIO()
    print_summary(result, Console(file=screen, width=80))
    return [" ".join(line.split()) for line in screen.getvalue().splitlines()]


def test_a_quiet_run_says_so(make_result):
    lines = summary(make_result())
    assert {"No overflow", "No dry running", "No alarms"} <= set(lines)
    assert "Highest level 1450 mm, 1410 mm below overflow" in lines
    assert f"2 6 {format_duration(1800)} 9.0" in lines


def test_a_small_spill_and_each_kind_of_dry_running_are_named(make_result):
    result = make_result(hours=48, overflow_m3=0.004, first_overflow_s=90061.0)
    result.pumps[0].dry_runs.append((0, 40))
    result.pumps[1].hand_dry_run_s = 20
    lines = summary(result)
    assert "Overflow of 0.004 m³, first at 1d 01:01:01" in lines
    assert f"Ran dry for {format_duration(40)} in Auto" in lines
    assert f"Ran dry for {format_duration(20)} in Hand" in lines


def test_alarms_are_grouped_and_an_open_one_lasts_to_the_end(make_result):
    raised = [Alarm("high_water", 60, 120), Alarm("high_water", 6 * 3600 - 240)]
    lines = summary(make_result(alarms=raised))
    assert f"High water 00:01:00 2 {format_duration(300)} still on" in lines


def test_a_bad_year_fits_one_screen_and_keeps_the_major_faults(make_result):
    notes = tuple(f"Gap {number} was bridged" for number in range(9))
    inflow = replace(constant(0.05), starts_at=datetime(2024, 1, 1), notes=notes)
    raised = [
        Alarm(name, 99.0 * n, 99.0 * n + 50)
        for n, name in enumerate(list(glossary.names_for(2)) * 200)
    ]
    lines = summary(make_result(hours=8760, inflow=inflow, alarms=raised, injections=["x@1h"] * 50))
    assert len(lines) < 24
    first_s = next(alarm.raised_s for alarm in raised if alarm.name == "pump1_thermal")
    first = inflow.starts_at + timedelta(seconds=first_s)
    assert any(line.startswith(f"Pump 1 thermal {first} 200 ") for line in lines)
    assert sum("more: see --report" in line for line in lines) == 2


def test_the_station_name_is_not_markup(make_result):
    name = "[/b] [red]:smile: 第1"
    assert summary(make_result(name=name))[0].startswith(name)
