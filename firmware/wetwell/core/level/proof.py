"""Proves the high float, which is otherwise never used and so fails unseen."""

from wetwell.core.finding import TRUSTED
from wetwell.core.level.habits import ONE_PUMP
from wetwell.core.level.level import STUCK_DOWN, SWING_MM
from wetwell.core.state import Part
from wetwell.settings import overdue_mm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.events import Events
    from wetwell.core.level.analogue import AnalogueLevel
    from wetwell.core.level.level import Switch
    from wetwell.settings import Settings

# Its stages.
WAITING = "waiting"
RISING = "rising"
FALLING = "falling"

LOW_INFLOW = ONE_PUMP // 4
STILL_MS = 1200000  # a reading that does not climb in this time may be frozen
CLIMB_MM = 15
NEAR_MM = 50
PUT_OFF_S = 6 * 3600
FALLING_MS = 600000


class FloatProof(Part):
    KEPT = {"since_s": "_since_s"}

    def __init__(self, high_float: "Switch", settings: "Settings", events: "Events") -> None:
        self._float = high_float
        self._events = events
        self._every_s: int = settings["level_sensor.prove_float_days"] * 86400
        self._start_mm: int = settings["levels.start_mm"]
        self._start_mm -= settings["housekeeping.start_variation_mm"]
        self._high_mm: int = settings["levels.high_mm"]
        made_by_mm = self._high_mm + settings["level_sensor.mismatch_mm"] + SWING_MM // 2
        self._give_up_mm: int = min(made_by_mm, overdue_mm(settings))
        self.stage = WAITING
        self._since_s = self._carry_ms = 0  # since the float last lifted, or was tried
        self._stage_ms = self._mark_mm = 0

    def step(self, level: "AnalogueLevel", level_mm: int, dt: int) -> bool:
        """True while the proof has the pumps."""
        self._carry_ms += dt
        self._since_s = min(self._since_s + self._carry_ms // 1000, self._every_s)
        self._carry_ms %= 1000
        if self._float.up:
            self._since_s = 0
        sound = level.sensor.state == TRUSTED and level.fill <= LOW_INFLOW
        if self.stage == WAITING:
            due = self._since_s == self._every_s and not level.call
            if due and sound and self._start_mm - NEAR_MM < level_mm < self._start_mm:
                self._enter(RISING, "begun")
                self._mark_mm = level_mm
        elif self.stage == RISING and level.call:  # housekeeping or Hand has begun a cycle
            self._put_off(WAITING)
        elif self.stage == RISING:
            self._let_it_rise(sound, level_mm, dt)
        else:
            self._stage_ms += dt
            clear = level_mm < self._high_mm - SWING_MM and not self._float.up
            amiss = level_mm > self._give_up_mm + NEAR_MM or level.sensor.state != TRUSTED
            if clear or amiss or self._stage_ms >= FALLING_MS:
                self.stage = WAITING
        return self.stage != WAITING

    def pumping(self) -> bool:
        return self.stage == FALLING

    def _let_it_rise(self, sound: bool, level_mm: int, dt: int) -> None:
        self._stage_ms += dt
        if level_mm >= self._mark_mm + CLIMB_MM:
            self._mark_mm, self._stage_ms = level_mm, 0
        if self._float.up:
            self._enter(FALLING, "lifted")
        elif level_mm >= self._give_up_mm:
            self._since_s = 0
            self._float.finding.judge(STUCK_DOWN, "did_not_lift")
            self._enter(FALLING, "did not lift")
        elif not sound or self._stage_ms >= STILL_MS:
            self._put_off(FALLING)

    def _put_off(self, stage: str) -> None:
        self._since_s -= PUT_OFF_S
        self._enter(stage, "put off")

    def _enter(self, stage: str, news: str) -> None:
        self.stage, self._stage_ms = stage, 0
        self._events.post("float_proof", 0, news)
