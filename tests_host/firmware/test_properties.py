"""The scan and the whole controller, with many faults at once, reboots, late scans and clock wrap.

The rules are checked from the terminals alone, against a clock of the test's own.
"""

import sys
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support import STATIONS, station
from wetwell import signals
from wetwell.core.controller import Controller
from wetwell_sim.plant.injections import VALUES, names_for
from wetwell_sim.plant.plant import Plant
from wetwell_sim.virtual import hardware

SETTLED_MS = 5000  # of mains, before a contact can latch
quick = settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)


@pytest.fixture(scope="module")
def scan_class():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "machine", hardware)
        patch.setitem(sys.modules, "utime", hardware.Time())
        from wetwell.hardware.scan import Scan

        yield Scan


def stories(built):
    """Chapters: the conditions that hold, the inflow in pumps, and the gaps between scans."""
    names = [name for name in names_for(built) if name != "power.cut"]
    pump_names = [name for name in names if name.startswith("pump")]
    conditions = st.lists(st.sampled_from(names + pump_names), max_size=4)
    gaps = st.lists(st.sampled_from([1, 100, 100, 130, 900, 2500, 7000]), min_size=1, max_size=4)
    chapter = st.tuples(conditions, st.sampled_from([0, 0.5, 3]), gaps, st.integers(1, 150))
    return st.lists(chapter, min_size=4, max_size=10)


class Witness:
    def __init__(self, built):
        self.built = built
        self.started = self.stopped = None
        self.outputs = 0
        self.history = []
        self.latched = set()

    def booted(self, now):
        self.started = [now] * self.built.pump_count
        self.stopped = [now] * self.built.pump_count
        self.outputs, self.history = 0, []

    def steadily(self, bit, closed, scans=3):
        recent = self.history[-scans:]
        return len(recent) == scans and all(bool(seen & bit) == closed for _, seen in recent)

    def scanned(self, now, contacts, outputs, high):
        self.history.append((now, contacts))
        assert (outputs & signals.RUN).bit_count() <= self.built.limit
        if self.steadily(signals.BUTTON, True):
            self.latched.clear()
        for index in range(self.built.pump_count):
            self.check_pump(index, now, outputs, high)
        self.outputs = outputs

    def check_pump(self, index, now, outputs, high):
        shift, bit = signals.pump_shift(index + 1), signals.PUMP_RUN[index]
        tripped = self.steadily(1 << shift, False) or self.steadily(4 << shift, False)
        off = self.steadily((signals.SWITCH_AUTO | signals.SWITCH_HAND) << shift, False)
        if tripped and self.on_settled_mains(now):
            self.latched.add(index)
        if tripped or off or index in self.latched or self.steadily(signals.MAINS, False):
            assert not outputs & bit
        if outputs & bit & ~self.outputs:
            assert now - max(self.started) >= 5000, "the stagger"
            if self.built.limit == 1:
                assert now - max(self.stopped) >= 2000, "the changeover gap"
            in_auto = not any(seen >> shift & signals.SWITCH_HAND for _, seen in self.history)
            if in_auto and now - self.started[index] < 360_000:
                assert high, "the start interval"
                assert now - self.stopped[index] >= 20_000, "the least time off"
            self.started[index] = now
        elif self.outputs & bit & ~outputs:
            self.stopped[index] = now

    def on_settled_mains(self, now):
        """For long enough that the trip must have been latched, however the scans fell."""
        recent = self.history[-20:]
        steady = len({seen for _, seen in recent}) == 1 and recent[0][1] & signals.MAINS
        return len(recent) == 20 and steady and now - recent[4][0] > 3 * SETTLED_MS


def tell(scan_class, built, story, first_ms):
    plant, witness, chip = Plant(built, 0), Witness(built), hardware.chip
    reading = [0, 0]

    def read(inputs):
        inputs.unpack(reading[0])
        inputs.loop_ua = reading[1]

    panel = SimpleNamespace(read=read, write=plant.drive)

    def boot(kept):
        controller = Controller(built.settings, 7)
        controller.restore(kept)
        chip.timers, chip.uptime_ms = [], first_ms
        scan = scan_class(panel, controller, lambda dt: None)
        reading[:] = plant.read()
        scan.start()
        witness.booted(plant.now_ms)
        return scan

    def scans(gaps, count):
        for number in range(count):
            plant.advance(gap := gaps[number % len(gaps)])
            reading[:] = plant.read()
            chip.timers[0].due_ms = 0
            chip.advance(gap)
            assert not scan.failure
            witness.scanned(plant.now_ms, reading[0], plant.outputs, scan.controller.level.high)

    scan = boot({})
    for names, inflow, gaps, count in story:
        values = {"worn": 50, "offset": -400, "noise": 40, "waves": 60}
        values |= {"flow": 60, "prime": 45, "backflow": 50, "dips": 15, "swing": 250}
        assert values.keys() == VALUES.keys()
        plant.impose({name: values.get(name.rpartition(".")[2], 1) for name in names})
        plant.inflow = inflow * built["pumps.flow_m3_min"]
        if "controller.reboot" in names:
            plant.drive(0)
            scan = boot(scan.controller.snapshot())
        scans(gaps, count)

    # Whatever happened, mending everything and pressing reset brings the station back.
    plant.inflow = 0.3 * built["pumps.flow_m3_min"]
    for conditions in ({}, {"button.reset": 1}, {}):
        plant.impose(conditions)
        scans([1000], 10)
    for _ in range(60):
        scans([3000], 100)
        if plant.well.level_mm < built["levels.start_mm"]:
            return
    pytest.fail("the well was never pumped down")


@pytest.mark.parametrize("name", STATIONS)
def test_the_interlocks_hold_through_anything_and_the_station_recovers(scan_class, name):
    built = station(name)

    @quick
    @given(stories(built), st.integers(hardware.TICKS - 900_000, hardware.TICKS - 1))
    def check(story, first_ms):
        tell(scan_class, built, story, first_ms)

    check()
