"""Tells a pump that moves no water from inflow that no pump could keep up with.

A level that will not fall accuses nobody by itself. A pump is blamed when starting it made no
difference at all, or when the other pump then does alone what it could not.
"""

from wetwell.alarms import LONG_RUN, NO_FLOW
from wetwell.core.level import FELL, HELD_UP, STALLED, UNMOVED, several
from wetwell.core.pump import AUTO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.level import Level
    from wetwell.core.pump import Pump
    from wetwell.core.sequencer import Sequencer
    from wetwell.settings import Settings

FAIR_TRY_MS = 10000  # a pump that has only just started cannot be said to have been overtaken
CONVICTED = 2  # strikes
# If a change of pumps at high water does not help, the next comes after this long, then twice
# that. A measured level shows a change for the worse at once; switches cannot.
CHANGE_AGAIN_MS = 600000
CHANGE_AGAIN_MEASURED_MS = 1800000


class Record:
    """The case against one pump."""

    def __init__(self, pump: "Pump") -> None:
        self.pump = pump
        self.other = self
        self.strikes = 0
        self.run_ms = 0
        # In the present cycle:
        self.coped = self.failed = self.overran = False


class FlowCheck:
    def __init__(
        self,
        pumps: "tuple[Pump, ...]",
        level: "Level",
        sequencer: "Sequencer",
        settings: "Settings",
    ) -> None:
        self._records = tuple(Record(pump) for pump in pumps)
        for record in self._records:
            record.other = self._records[record.pump.number % len(pumps)]
        self._level = level
        self._sequencer = sequencer
        self._no_fall_ms: int = settings["timing.no_fall_s"] * 1000
        self._max_run_ms: int = settings["pumps.max_run_min"] * 60000
        self._call = self._turning = self._steady_ms = self._high_ms = 0
        self._alone: Record | None = None
        # In the present cycle:
        self.beyond_one_pump = False
        self._tried = 0
        self._first: Record | None = None
        self._storm = self._changed = False
        self._changes_at_high = 0

    def step(self, turning: int, driven: int, dt: int) -> None:
        level = self._level
        if turning != self._turning:
            self._pumps_changed(turning)
        if level.verdict:
            self._weigh(level.verdict)
        if level.call:
            self._watch_cycle(turning, driven, dt)
        elif self._call:
            self._end_cycle()
        self._call = level.call

    def _pumps_changed(self, turning: int) -> None:
        self._steady_ms = self._high_ms = 0
        self._sequencer.relieve = False
        self._alone = None
        for record in self._records:
            if turning == record.pump.bit:
                self._alone = record
            if not turning & record.pump.bit:
                record.run_ms = 0
        self._turning = turning

    def _watch_cycle(self, turning: int, driven: int, dt: int) -> None:
        level = self._level
        self._tried |= turning
        self._first = self._first or self._alone
        if level.call > 1 and not level.in_doubt():
            overtaken = self._call == 1 and self._steady_ms >= FAIR_TRY_MS and turning
            stalled = level.verdict == STALLED and level.high  # lower down, the well may be empty
            if overtaken or level.overwhelmed or stalled:
                self.beyond_one_pump = True
            if overtaken and self._alone:
                self._fail(self._alone, 1)
        if self._steady_ms < FAIR_TRY_MS:
            self._steady_ms += dt
        self._high_ms = self._high_ms + dt if level.urgent and driven else 0
        if self._high_ms >= self._no_fall_ms and self._change_due(turning):
            self._high_ms = 0
            self._change_at_high_water(turning)
        # A long run is no fault while two pumps are needed, or both have been tried at high water.
        if self._alone and not (level.high and (several(self._tried) or level.overwhelmed)):
            self._time_run(self._alone, dt)

    def _weigh(self, verdict: str) -> None:
        record, level = self._alone, self._level
        if verdict == FELL:
            self._high_ms = 0
            self._sequencer.relieve = False
        if not record or not self._call:
            return
        if verdict == FELL:
            self._cope(record)
        elif verdict in (UNMOVED, HELD_UP):
            if verdict == HELD_UP:
                record = self._first or record  # it had the longest turn
            record.coped = False
            record.pump.suspect(NO_FLOW)
        elif not level.overwhelmed:
            self._fail(record, CONVICTED)
            if not (self._changed or level.urgent):
                self._changed = self._sequencer.relieve = True

    def _cope(self, record: Record) -> None:
        record.coped = True
        record.strikes = 0
        if record.other.strikes >= CONVICTED:
            record.other.strikes = 0
            record.other.pump.suspect(NO_FLOW)

    def _fail(self, record: Record, strikes: int) -> None:
        record.coped = False
        other = record.other
        if NO_FLOW in record.pump.faults:
            record.pump.suspect(NO_FLOW)  # its second chance is over
        elif other is not record and other.strikes:
            self._storm = True  # neither could cope, so it is the inflow
            record.strikes = other.strikes = 0
        elif not self._storm:
            record.strikes = min(record.strikes + strikes, CONVICTED)
        record.failed = True

    def _change_due(self, turning: int) -> bool:
        level, changes = self._level, self._changes_at_high
        if not turning or not changes or (changes == 1 and level.losing_faster()):
            return True
        again_ms = CHANGE_AGAIN_MS if level.reading_mm() is None else CHANGE_AGAIN_MEASURED_MS
        return self._high_ms >= min(again_ms << changes - 1, self._max_run_ms)

    def _change_at_high_water(self, turning: int) -> None:
        self._changes_at_high = min(self._changes_at_high + 1, 4)
        self._sequencer.relieve = True
        if not (turning and self._level.overwhelmed):
            for record in self._records:
                if not record.pump.on:
                    record.pump.retry = 0  # the suspect may be the better pump after all

    def _time_run(self, record: Record, dt: int) -> None:
        if record.pump.mode == AUTO and record.pump.on:
            record.run_ms += dt
            if record.run_ms >= self._max_run_ms:
                record.run_ms = 0
                record.overran = True
                record.pump.suspect(LONG_RUN)

    def _end_cycle(self) -> None:
        for record in self._records:
            if record.coped and not record.overran:
                record.pump.faults.discard(NO_FLOW)
                record.pump.faults.discard(LONG_RUN)
            if record.failed and record.strikes:
                self._sequencer.next_up = record.other.pump  # to compare, even with a fixed lead
            record.coped = record.failed = record.overran = False
        self.beyond_one_pump = False
        self._tried = 0
        if self._level.why != "run_cap":  # which may be only a pause
            self._first = None
        self._storm = self._changed = self._sequencer.relieve = False
        self._changes_at_high = 0
