"""Acts on what the motors' currents show: air, a jam, or a cut-out inside the motor."""

from wetwell.alarms import CURRENT_FAULT, JAM, put
from wetwell.core.finding import CONDEMNED
from wetwell.core.pumps.ammeter import CUT_OUT, DRY, JAMMED, WET
from wetwell.core.pumps.pump import AUTO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.level.level import Level, Motors
    from wetwell.core.pumps.case import Case
    from wetwell.core.pumps.flow import FlowCheck
    from wetwell.settings import Settings

LEAST_REST_MS = 120000
LONGEST_REST_MS = 600000


class CurrentCheck:
    def __init__(
        self, motors: "Motors", level: "Level", flow: "FlowCheck", settings: "Settings"
    ) -> None:
        self._motors = motors
        self._level = level
        self._flow = flow
        self._depth_mm: int = settings["levels.high_mm"] - settings["well.intake_mm"]
        self._emptied = False  # every pump has drawn air, under a high float that is still up

    def step(self, currents_ua: list[int], steady_supply: bool, dt: int) -> None:
        motors = self._motors
        motors.wet = motors.empty = False
        self._emptied = self._emptied and self._level.high
        for case in self._flow.cases:
            pump = case.owner
            ammeter = pump.ammeter
            assert ammeter
            if steady_supply or not pump.turning:
                ammeter.step(currents_ua[pump.number - 1], pump.turning, dt)
            else:
                ammeter.dipped()
            put(pump.faults, CURRENT_FAULT, ammeter.state == CONDEMNED)
            if ammeter.shows == WET or ammeter.shows == JAMMED:
                motors.wet = True
            if ammeter.shows == DRY and ammeter.normal:
                self._lend(ammeter.normal)
            if ammeter.shows == JAMMED:
                case.coped = False
                pump.suspect(JAM)
            elif ammeter.shows == CUT_OUT:
                case.condemn("no_current")
            elif ammeter.shows == DRY and pump.on and pump.mode == AUTO and pump.dry_rest <= 0:
                self._drew_air(case, ammeter.was_wet)
        motors.empty = motors.empty and not motors.wet

    def _lend(self, normal: int) -> None:
        """A pump that has never been seen in water has only another's current to go by."""
        for case in self._flow.cases:
            assert case.owner.ammeter
            case.owner.ammeter.like = normal

    def _drew_air(self, case: "Case", was_wet: bool) -> None:
        """An empty well or an air lock. Another pump can tell which, if one is ready to."""
        level, pump = self._level, case.owner
        # No longer than a pump's worth of inflow takes to bring an empty well to high water.
        refill_ms = self._depth_mm * level.habits.pace()
        pump.dry_rest = min(max(refill_ms, LEAST_REST_MS), LONGEST_REST_MS)
        if level.why == "scum_run_on":
            return
        others = dry = witnesses = 0
        for other in self._flow.cases:
            spare = other.owner
            if spare is not pump and spare.available():
                if self._emptied and was_wet:  # it has happened before, so spare the others
                    spare.dry_rest = pump.dry_rest
                others += 1
                dry += spare.dry_rest > 0
                witnesses += spare.dry_rest <= 0 and (spare.on or spare.rest <= 0 or level.urgent)
        self._emptied = dry == others
        self._motors.empty = not witnesses
        if others or was_wet:
            self._flow.accuse(case, "drew_air")
            case.moved_nothing = not was_wet
            for each in self._flow.cases:  # when all draw air, there is no water to move
                each.moved_nothing = each.moved_nothing and not self._emptied
        else:
            case.condemn("drew_air")
