from itertools import count, pairwise

import pytest

from wetwell_sim.inflow.profile import Inflow
from wetwell_sim.report import run_data
from wetwell_sim.report.events import explain_runs, word_event
from wetwell_sim.result import Event


def test_a_run_cut_short_does_not_borrow_another_runs_reason(make_result):
    result = make_result(hours=3)
    result.events.remove(Event(5400 - 0.1, "stop", 1, "stop_level"))
    first, cut, last = explain_runs(result, 1)
    assert cut.why_started == "the water reached the start level"
    assert "power cut" in cut.why_stopped
    assert first.why_stopped == last.why_stopped == "the water is down to the stop level"


def test_a_run_that_outlasts_the_simulation_says_so(make_result):
    result = make_result(hours=1)
    result.events.pop()
    assert explain_runs(result, 2)[0].why_stopped == "still running at the end"


def test_an_unknown_event_is_shown_plainly():
    assert word_event("purge", None, "5 s") == ("other", "purge", "5 s")
    assert word_event("start", 2, "full_moon") == ("pumps", "Pump 2 started", "full moon")


def test_endless_fine_inflow_is_cut_and_thinned_without_losing_water(make_result, monkeypatch):
    monkeypatch.setattr(run_data, "MOST_INFLOW_STEPS", 100)
    inflow = Inflow("pulses", lambda: ((second, second % 2 * 0.2) for second in count(1)))
    drawn = run_data.run_data(make_result(hours=1, inflow=inflow), [])["inflow"]
    steps = zip(pairwise([0, *drawn["until"]]), drawn["value"], strict=True)
    assert len(drawn["until"]) <= 100
    assert drawn["until"][-1] == 3600
    assert sum((end - start) / 60 * flow for (start, end), flow in steps) == pytest.approx(6)
