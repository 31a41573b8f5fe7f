"""One pump in the well: what it moves and draws, and the record of what it did."""

from collections.abc import Mapping

from wetwell.settings import is_linked
from wetwell_sim.plant.pipework import Pipework
from wetwell_sim.plant.starter import Starter, is_hard_wired
from wetwell_sim.plant.supply import NEVER_MS, Supply
from wetwell_sim.result import PumpRecord
from wetwell_station.station import Station

JAMMED_FLOW = 0.5
INRUSH_MS = 1000
# Of the rated current:
INRUSH = 5.0
WET = 0.9
# Of the wet current. Against a shut outlet a centrifugal does less work, and a screw pump more.
IN_AIR = 0.6
JAMMED = 1.35
DEAD_HEADED = {"centrifugal": 0.8, "positive_displacement": 1.4}


class Motor:
    def __init__(self, number: int, station: Station) -> None:
        self.record = PumpRecord()
        self.starter = Starter(number, station)
        self.pipework = Pipework(number, station) if is_linked(station.settings) else None
        self.running = False
        self.capacity = 1.0
        """The share of its label's flow that it can move now."""
        self.leak = 0.0
        """The share of that flow which its check valve lets back while it is stopped."""
        self.transducer_open = False
        self.due_ms = NEVER_MS
        self._prefix = f"pump{number}."
        self._dead_headed = DEAD_HEADED[station["pumps.type"]]
        self._inrush_ms = INRUSH_MS if station["inputs.current"] else 0
        self._has_breaker = is_hard_wired(station)
        self._dead = self._shut = self._jammed = self._air_locked = False
        self._starting = self._priming = False
        self._primed_capacity = 1.0
        self._prime_ms = self._started_ms = 0
        self._commanded_s: float | None = None

    def impose(self, conditions: Mapping[str, float]) -> None:
        prefix = self._prefix
        mine = {n.removeprefix(prefix): v for n, v in conditions.items() if n.startswith(prefix)}
        self.starter.impose(mine)
        if self.pipework:
            self.pipework.impose(mine)
        self._dead = "cut_out" in mine or (self._has_breaker and "earth_leakage" in mine)
        self._shut = "blocked" in mine or "valve.shut" in conditions
        self._jammed, self._air_locked = "jam" in mine, "air_lock" in mine
        self._prime_ms = round(mine.get("prime", 0) * 10) * 100
        self.leak = 0.0 if "valve.shut" in conditions else mine.get("backflow", 0) / 100
        self.transducer_open = "current_open" in mine
        share = mine.get("flow", 100) / 100 * (1 - mine.get("worn", 0) / 100)
        if self._jammed:
            share *= JAMMED_FLOW
        self._primed_capacity = 0.0 if self._shut or self._air_locked else share

    def follow(self, supply: Supply, now_ms: int) -> None:
        """Its contactor and the supply."""
        starter, now_s = self.starter, now_ms / 1000
        if starter.commanded and self._commanded_s is None:
            self._commanded_s = now_s
        elif self._commanded_s is not None and not starter.commanded:
            self.record.commands.append((self._commanded_s, now_s))
            self._commanded_s = None
        running = starter.closed and supply.live and supply.all_phases and not self._dead
        if running and not self.running:
            self._started_ms = now_ms
        elif self.running and not running:
            self.record.runs.append((self._started_ms / 1000, now_s))
        self.running, self.due_ms = running, starter.due_ms
        self._starting = self._lasts(self._inrush_ms, now_ms)
        self._priming = self._lasts(self._prime_ms, now_ms)
        self.capacity = 0.0 if self._priming else self._primed_capacity

    def follow_pipework(self, outputs: int, supply: Supply, now_ms: int) -> None:
        """After `follow`: a pump moves what its priming and its valve let it."""
        if pipework := self.pipework:
            pipework.follow(outputs, self.starter.closed, supply.live, now_ms)
            self.capacity *= pipework.opening * pipework.primed
            self.due_ms = min(self.due_ms, pipework.due_ms)

    def _lasts(self, after_start_ms: int, now_ms: int) -> bool:
        ends_ms = self._started_ms + after_start_ms
        if not self.running or now_ms >= ends_ms:
            return False
        self.due_ms = min(self.due_ms, ends_ms)
        return True

    def load(self, drawing_air: bool) -> float:
        """Its current, as a share of the rated current."""
        if not self.running:
            return 0.0
        if self._starting:
            return INRUSH
        if self._jammed:
            return WET * JAMMED
        pipework = self.pipework
        if drawing_air or self._priming or self._air_locked or (pipework and not pipework.primed):
            return WET * IN_AIR
        shut = self._shut or (pipework and not pipework.opening)
        return WET * self._dead_headed if shut else WET

    def ran_dry(self, seconds: float, until_s: float) -> None:
        record, starter = self.record, self.starter
        if starter.fed_by == "backup" and not starter.welded:
            record.backup_dry_run_s += seconds
        elif starter.fed_by in (None, "backup"):
            record.welded_dry_run_s += seconds
        elif starter.in_hand:
            record.hand_dry_run_s += seconds
        else:
            since_s = round(until_s - seconds, 2)
            if record.dry_runs and since_s - record.dry_runs[-1][1] < 0.05:
                since_s = record.dry_runs.pop()[0]
            record.dry_runs.append((since_s, until_s))
