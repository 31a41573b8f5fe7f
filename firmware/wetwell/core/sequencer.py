"""Decides which pumps run: the limit, Hand, lead and lag, the start interval and skip-over."""

from wetwell.alarms import NO_START
from wetwell.core.pumps.pump import AUTO, HAND, OFF
from wetwell.core.state import Part
from wetwell.settings import MOST_PUMPS, PUMP_NAMES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.pumps.pump import Pump
    from wetwell.settings import Settings

# Claims on the supply. While there are more than the limit allows, the weakest gives way.
AUTO_CLAIM = 10
SOFTWARE_HAND_CLAIM = 20
PANEL_HAND_CLAIM = 30
STRAY_CLAIM = 40  # a contactor that is closed whatever we command


class Demand:
    """What the station asks of its pumps in this scan."""

    def __init__(self) -> None:
        self.pumps = 0  # how many Auto should run
        self.why = "no_call"
        self.urgent = False  # high water
        self.limit = 0
        self.live = False  # the mains is present
        self.hand_allowed = True


class Sequencer(Part):
    CARRIED = ("rotation",)

    def __init__(self, pumps: "tuple[Pump, ...]", settings: "Settings") -> None:
        self._pumps = pumps
        self.may_override: bool = settings["pumps.interval_override"]
        self._min_off_ms: int = settings["timing.min_off_s"] * 1000
        self._rule: str = settings["pumps.lead"]
        self._staggers_stops = len(pumps) > 2
        self.rotation = 0  # the index of the pump whose turn is next
        self.next_up: Pump | None = None  # goes ahead of the lead, for one start
        self.relieve: Pump | None = None  # is to give way, without blame, once another can start
        self._successor: Pump | None = None  # in a changeover
        self._duty: Pump | None = None  # the Auto pump that began the present run
        self._taking_over = False
        self._claims = [0] * len(pumps)

    def step(self, demand: Demand) -> None:
        claims = self._claims
        claimed = autos = strays = 0
        for pump in self._pumps:
            claim = claims[pump.number - 1] = self._claim(pump, demand)
            if claim:
                claimed += 1
                autos += claim < SOFTWARE_HAND_CLAIM
                strays += claim == STRAY_CLAIM
        while claimed > max(demand.limit, strays) or autos > demand.pumps:
            if claimed <= demand.limit and self._must_wait_to_stop(demand):
                return
            autos -= self._drop_weakest(demand, claimed > demand.limit) < SOFTWARE_HAND_CLAIM
            claimed -= 1
        if claimed:
            self._start_hands(demand)
        if strays and demand.urgent and claimed <= demand.limit and autos < demand.pumps:
            self._adopt_a_stray(demand.limit)
        if not demand.pumps:
            self._taking_over = False
            self._successor = None
        elif demand.why == "scum_run_on":
            pass  # only a pump that is already running may run on
        elif claimed < demand.limit and claimed - strays < demand.pumps:
            self._start_auto(demand)
        elif (
            autos and (self.relieve or self._any_suspect()) and not self._must_wait_to_stop(demand)
        ):
            self._change_over(demand)

    def _claim(self, pump: "Pump", demand: Demand) -> int:
        if pump.contactor.stray:
            return STRAY_CLAIM
        if not demand.live:
            why = demand.why
        elif pump.faulted:
            why = "fault"
        elif pump.mode == OFF:
            why = "off"
        elif pump.mode == AUTO and pump.dry_rest > 0:
            why = "dry"
        elif pump.mode == AUTO:
            return AUTO_CLAIM - 2 * pump.rank() + (pump is self._duty) if pump.on else 0
        elif demand.pumps and NO_START in pump.faults and self._any_in_auto():
            why = "changeover"  # a Hand that turns no motor must not keep Auto from the well
        elif demand.hand_allowed:
            return (PANEL_HAND_CLAIM if pump.switch == HAND else SOFTWARE_HAND_CLAIM) + pump.on
        else:
            why = demand.why
        if pump.on:
            pump.stop(why)
            self._taking_over = True
        return 0

    def _any_suspect(self) -> bool:
        for pump in self._pumps:  # noqa: SIM110 (a generator would allocate)
            if pump.faults and pump.on and pump.rank():
                return True
        return False

    def _any_in_auto(self) -> bool:
        for pump in self._pumps:  # noqa: SIM110 (a generator would allocate)
            if pump.mode == AUTO and not pump.faulted:
                return True
        return False

    def _must_wait_to_stop(self, demand: Demand) -> bool:
        """Several pumps that stop together hammer the main. The cut-out cannot wait for that."""
        if self._staggers_stops and demand.why != "low_cutout":
            for pump in self._pumps:
                if pump.surge > 0:
                    return True
        return False

    def _drop_weakest(self, demand: Demand, over_limit: bool) -> int:
        weakest, least = self._pumps[0], STRAY_CLAIM
        for pump in self._pumps:
            if 0 < self._claims[pump.number - 1] <= least:
                weakest, least = pump, self._claims[pump.number - 1]
        self._claims[weakest.number - 1] = 0
        if weakest.on:
            was_hand = weakest.why == "hand"
            weakest.stop("limit" if over_limit else "hand_ended" if was_hand else demand.why)
        return least

    def _start_hands(self, demand: Demand) -> None:
        for pump in self._pumps:
            wanted = pump.mode == HAND and not pump.on and self._claims[pump.number - 1]
            allowed = demand.live and demand.hand_allowed and not pump.faulted
            if wanted and allowed and self.supply_free(pump, demand.limit):
                pump.start("hand")

    def _start_auto(self, demand: Demand) -> None:
        pump = self._best_idle(demand)
        if not (pump and self.ready(pump, demand) and self.supply_free(pump, demand.limit)):
            return
        if self._duty is None or not self._duty.on:
            self._duty = pump
            self.rotation = pump.number % len(self._pumps)
        if pump.rest > 0:
            pump.log_override()
        pump.start("takeover" if self._taking_over else demand.why)
        self._taking_over = False
        self.next_up = self._successor = None

    def _adopt_a_stray(self, limit: int) -> None:
        """Commands a pump that the backup relay began, so that it runs on when that lets go."""
        for pump in self._pumps:
            unwanted = pump.faulted or pump.rank() or pump.passed_over or pump.dry_rest > 0
            settled = pump.contactor.stray and pump.contactor.unasked_ms >= self._min_off_ms
            if settled and pump.mode == AUTO and not unwanted and self.supply_free(pump, limit):
                pump.start("backup_relay")
                return

    def _change_over(self, demand: Demand) -> None:
        """Stops a running pump only once a better one is ready to follow it."""
        successor = self._best_idle(demand)
        if not (successor and self.ready(successor, demand)):
            return
        for pump in self._pumps:
            gives_way = successor.rank() < pump.rank() + (pump is self.relieve)
            if pump.on and pump.mode == AUTO and gives_way:
                self._successor = successor
                self.relieve = None
                self._taking_over = True
                pump.stop("changeover")
                return

    def _best_idle(self, demand: Demand) -> "Pump | None":
        """Trusted before suspect; then ready, not yet relieved, rested, and next in turn."""
        best, best_score = None, 0
        for pump in self._pumps:
            if pump.on or pump.contactor.stray or pump.faulted or pump.mode != AUTO:
                continue
            if pump.dry_rest > 0:
                continue
            ready = self.ready(pump, demand)
            if demand.urgent and not ready and not self.may_override:
                continue  # it could be minutes, and high water cannot wait for the better pump
            score = pump.rank() * 32 + (not ready) * 16 + (pump is not self._successor) * 8
            score += pump.passed_over * 4 + (pump.rest > 0) * 2
            score = score * MOST_PUMPS + self._turn(pump)
            if best is None or score < best_score:
                best, best_score = pump, score
        return best

    def _turn(self, pump: "Pump") -> int:
        """Its place in the queue, from 0."""
        if pump is self.next_up:
            return 0
        if self._rule == "least_hours":
            place = 1
            for other in self._pumps:
                place += other.run_s < pump.run_s
            return place
        lead = self.rotation if self._rule == "alternate" else PUMP_NAMES.index(self._rule)
        return 1 + (pump.number - 1 - lead) % len(self._pumps)

    def ready(self, pump: "Pump", demand: Demand) -> bool:
        return pump.rest <= 0 or (demand.urgent and self.may_override and pump.min_off <= 0)

    def supply_free(self, starter: "Pump", limit: int) -> bool:
        """Within the limit, after the changeover gap, and staggered from any other start."""
        if starter.gap > 0 and not starter.contactor.stray:
            return False  # its own contactor has only just opened
        for pump in self._pumps:
            if pump is not starter:
                if pump.stagger > 0:
                    return False
                limit -= pump.gap > 0
        return limit > 0

    def review_suspects(self) -> None:
        for pump in self._pumps:
            if pump.faults and pump.retry_due() and not pump.on:
                self.next_up = pump
