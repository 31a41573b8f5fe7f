"""Pumping on one input's word alone, in runs that are bounded because it may be wrong."""

from wetwell.core.state import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.settings import Settings

EMPTY_REST_MS = 1800000
# With no reading to go by, a stuck float looks like a storm. Spilling is worse than running dry,
# so the rests begin short, and never grow longer than the runs.
BLIND_RUN_MS = 240000
FIRST_BLIND_REST_MS = 60000


class Backup(Part):
    CARRIED = ("capped", "emptied", "_rest")

    def __init__(self, settings: "Settings") -> None:
        self._max_run_ms: int = settings["pumps.max_run_min"] * 60000
        self._timed_ms: int = settings["level_sensor.backup_run_s"] * 1000
        self.clear()

    def clear(self) -> None:
        self.calling = False
        self.capped = False  # a run has ended with the input still calling
        self.emptied = False  # and the well was seen to be empty
        self._ran_ms = self._rest = self._timed = 0
        self._blind_rest_ms = FIRST_BLIND_REST_MS

    def run_for_backup_time(self) -> None:
        self._timed = self._timed_ms
        self.calling = True

    def step(self, asked: bool, empty: bool, still_ms: int, driven: int, dt: int) -> None:
        """`still_ms` is how long the reading has not moved under pumping; -1 if there is none."""
        if self._rest > 0:
            self._rest -= dt
        if self._timed > 0:
            self._timed = 0 if empty else self._timed - driven * dt
        if not asked:
            self.calling = self._timed > 0
            return
        if self.calling and driven:
            self._ran_ms += dt
            blind_ms = self._ran_ms if still_ms < 0 and self.capped else still_ms
            if empty:
                self._cap(EMPTY_REST_MS)
                self.emptied = True
            elif blind_ms >= BLIND_RUN_MS or self._ran_ms >= self._max_run_ms:
                self._cap(self._blind_rest_ms)
                self._blind_rest_ms = min(self._blind_rest_ms + 10000, BLIND_RUN_MS)
        self.calling = self._rest <= 0

    def _cap(self, rest_ms: int) -> None:
        self._rest = rest_ms
        self._ran_ms = 0
        self.capped = True
