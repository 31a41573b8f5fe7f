"""The exhaustive check, and that it notices a broken interlock. The benchmarks run its larger
cases, in which a generator changes the limit."""

import pytest

from support import station
from wetwell.core import gate
from wetwell.core.pumps.pump import Pump
from wetwell.core.sequencer import Sequencer
from wetwell_sim.verify.exhaustive import Violation
from wetwell_sim.verify.exhaustive.protection import Protection
from wetwell_sim.verify.exhaustive.sequencing import Sequencing


def settings(mode="single_alternate"):
    return station("mp-single", {"mode": mode}).settings


def test_protection_holds_in_every_state():
    assert Protection(settings()).explore().states > 20_000


@pytest.mark.parametrize(("mode", "states"), [("simplex", 100), ("single_alternate", 2000)])
def test_sequencing_holds_in_every_state(mode, states):
    assert Sequencing(settings(mode)).explore().states > states


@pytest.mark.parametrize(
    ("check", "mode", "owner", "name", "broken", "rule"),
    [
        (Protection, "simplex", Pump, "reset", lambda pump: setattr(pump, "latches", 0), "reset"),
        (Protection, "simplex", gate, "OFF", "no such mode", "in Off"),
        (Sequencing, "simplex", Sequencer, "_ready", lambda *_: True, "interval"),
        (Sequencing, "simplex", Sequencer, "_start_auto", lambda *_: None, "high water"),
        (Sequencing, "single_alternate", Sequencer, "_supply_free", lambda *_: True, "limit"),
        (Sequencing, "parallel_alternate", Sequencer, "_supply_free", lambda *_: True, "stagger"),
    ],
)
def test_a_broken_interlock_is_found(monkeypatch, check, mode, owner, name, broken, rule):
    monkeypatch.setattr(owner, name, broken)
    with pytest.raises(Violation, match=rule):
        check(settings(mode)).explore()
