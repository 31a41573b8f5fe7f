"""Pumping on one input's word alone, in runs that are bounded because it may be wrong."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.settings import Settings

EMPTY_MS = 30000  # a moving reading that holds still this long under a pump is at the intake
EMPTY_REST_MS = 1800000
# With no reading to watch, a stuck float looks like a storm. Spilling is worse than running dry,
# so the first run is a long one and later ones take half the time.
BLIND_MS = 240000


class Backup:
    def __init__(self, settings: "Settings") -> None:
        self._max_run_ms: int = settings["pumps.max_run_min"] * 60000
        self._timed_ms: int = settings["level_sensor.backup_run_s"] * 1000
        self.clear()

    def clear(self) -> None:
        self.calling = False
        self.capped = False  # a run has ended with the input still calling
        self.emptied = False  # and the well was seen to be empty
        self._ran_ms = self._rest = self._timed = 0

    def run_for_backup_time(self) -> None:
        self._timed = self._timed_ms

    def step(self, asked: bool, watched: bool, still_ms: int, driven: int, dt: int) -> None:
        """`watched` is true when the reading, right or wrong, follows the water."""
        empty = watched and still_ms >= EMPTY_MS
        if self._rest > 0:
            self._rest -= dt
        if not asked:
            if self._timed > 0:
                self._timed = 0 if empty else self._timed - driven * dt
            self.calling = self._timed > 0
            return
        if self.calling and driven:
            self._ran_ms += dt
            longest = BLIND_MS if self.capped and not watched else self._max_run_ms
            if empty or self._ran_ms >= longest:
                self._rest = EMPTY_REST_MS if empty else BLIND_MS
                self._ran_ms = 0
                self.capped = True
                self.emptied = self.emptied or empty
        self.calling = self._rest <= 0
