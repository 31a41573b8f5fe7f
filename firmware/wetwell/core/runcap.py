"""How long pumps may run while a single level switch is all that says there is water."""

from wetwell.settings import drawdown_ms_per_mm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.settings import Settings

DRY_MS = 270000  # the most dry running risked at a stretch
TRIAL_MS = 180000  # for a switch that is already in doubt to drop
PAUSE_MS = 60000
SLOWEST = 12  # inflow is credited with stretching a run by up to this factor


class RunCap:
    """Two clocks. A stretch ends before a stuck switch could do harm. Patience ends when an
    honest switch would have dropped; until then a stretch is followed by a pause and another.
    """

    def __init__(self, settings: "Settings") -> None:
        self._pace = drawdown_ms_per_mm(settings)
        self._intake_mm: int = settings["well.intake_mm"]
        self._stop_mm: int = settings["levels.stop_mm"]
        self._start_mm: int = settings["levels.start_mm"]
        self._shared_main: bool = settings["force_main.length_m"] is not None
        run_on_ms = settings["pumps.scum_run_on_s"] * 1000
        # The least water there can be when a switch sticks, as one pump's time to move it.
        self._sump_ms: int = max(0, (self._stop_mm - self._intake_mm) * self._pace - run_on_ms)
        self.fill_pace = 0  # milliseconds per millimetre in the last fill, if it was timed
        self.exhausted = False
        self._stretch = self._patience = self._ran_ms = self._pause = 0
        self._grace = self._room = 0

    def begin_run_down(self, known_mm: int, next_mm: int, driven: int) -> None:
        """The lowest switch is up, as it is in any cycle. `known_mm` is 0 for an unknown level."""
        span_mm = max(known_mm, self._start_mm) - self._stop_mm
        # Two pumps on one main move little more than one.
        pace = self._pace if driven < 2 else self._pace * (4 if self._shared_main else 2) // 4
        stretch = self._wet_ms(known_mm, driven) + DRY_MS
        if self.fill_pace:
            net = max(self.fill_pace - pace, self.fill_pace // SLOWEST, 1)
            stretch = max(stretch, span_mm * pace // 8 * (12 * self.fill_pace // net))
        # Patience covers inflow up to 70 % of one pump's flow: of two, one may be blocked.
        self._begin(stretch, span_mm * self._pace // 3 * 10)
        self._grace = (next_mm - self._start_mm) * self._pace
        self._room = (self._start_mm - self._stop_mm) * self._pace

    def assume_a_long_wait(self) -> None:
        """After a power cut of unknown length, the water may be as far up as the next switch."""
        self._patience += 2 * self._grace
        self._grace = 0

    def begin_retrial(self, known_mm: int, driven: int) -> None:
        """The switch was stuck before: it gets one run."""
        self._begin(TRIAL_MS + (self._wet_ms(known_mm, driven) if known_mm else 0), 0)

    def begin_trial(self, depth_mm: int, explained: bool) -> None:
        """The switch is out of order with the rest, and may have `depth_mm` of water over it.

        That is `explained` if those below it are already known to be stuck down.
        """
        depth_ms = depth_mm * self._pace
        self._begin(TRIAL_MS, depth_ms // 3 * 10 if explained else TRIAL_MS)
        self._grace = depth_ms * 2

    def step(self, turning: bool, dt: int) -> bool:
        """True while pumps may run."""
        if self._pause > 0:
            self._pause -= dt
            return self._pause <= 0
        if not turning:
            if self._grace > 0:  # the well goes on filling while a call waits for a pump
                self._grace -= dt
                self._patience += 2 * dt
            self._stretch = max(self._stretch, min(self._patience - self._ran_ms, DRY_MS))
            return True
        # Pumping makes room below the next switch. Only one refill is credited, or the rests
        # between stretches would earn patience for ever.
        if self._room > 0:
            self._room -= dt
            self._grace += dt
        self._ran_ms += dt
        self._stretch -= dt
        if self._stretch > 0:
            return True
        owed = self._patience - self._ran_ms
        self.exhausted = owed < PAUSE_MS
        self._stretch = min(owed, DRY_MS)
        self._pause = PAUSE_MS
        return False

    def safe_ms(self) -> int:
        """The pumping still safe if the well held no more than its sump when this run began."""
        return self._sump_ms + DRY_MS - self._ran_ms

    def _begin(self, stretch: int, patience: int) -> None:
        self._stretch = stretch
        self._patience = patience
        self._ran_ms = self._pause = self._grace = self._room = 0
        self.exhausted = False

    def _wet_ms(self, known_mm: int, driven: int) -> int:
        one_pump = (known_mm - self._intake_mm) * self._pace if known_mm else self._sump_ms
        return one_pump // max(driven, 1)
