"""Logs alarms as they come and go, and drives the beacon, the buzzer and the alarm relay."""

from wetwell.alarms import NAMES, minor_bits
from wetwell.signals import ALARM_RELAY, BEACON, BUZZER, INPUT_NAMES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.events import Events
    from wetwell.settings import Settings


class Annunciator:
    def __init__(self, settings: "Settings", events: "Events") -> None:
        self._events = events
        self._silence_ms: int = settings["timing.silence_h"] * 3600000
        self._loud = ~minor_bits(settings["pumps.leak"])
        self.active = 0
        self.test = 0  # milliseconds left of an alarm test
        self._named = 0
        self._silenced = 0

    def silence(self) -> None:
        self._silenced = self._silence_ms
        self.test = 0
        self._events.post("silence")

    def take_over(self, old: "Annunciator") -> None:
        self.active, self.test, self._silenced = old.active, old.test, old._silenced

    def step(self, alarms: int, named_floats: int, dt: int) -> int:
        if alarms != self.active:
            raised = alarms & ~self.active
            if raised & self._loud:
                self._silenced = 0
            self._post_each("clear", self.active & ~alarms, NAMES)
            self._post_each("alarm", raised, NAMES)
            self.active = alarms
        if named_floats != self._named:
            self._post_each("float_named", named_floats & ~self._named, INPUT_NAMES)
            self._named = named_floats
        if self._silenced > 0:
            self._silenced -= dt
        if self.test > 0:
            self.test -= dt
            return BEACON | BUZZER
        if alarms & self._loud:
            return BEACON if self._silenced > 0 else BEACON | BUZZER
        return 0 if alarms else ALARM_RELAY

    def _post_each(self, event: str, bits: int, names: tuple[str, ...]) -> None:
        index = 0
        while bits:
            if bits & 1:
                self._events.post(event, 0, names[index])
            bits >>= 1
            index += 1
