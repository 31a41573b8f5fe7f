"""One scan of the station: sensing, protection, sequencing, outputs."""

from wetwell import alarms, signals
from wetwell.alarms import put
from wetwell.core import state
from wetwell.core.annunciator import Annunciator
from wetwell.core.bench import Bench
from wetwell.core.events import Events
from wetwell.core.filters import Contacts, Delay
from wetwell.core.finding import TRUSTED
from wetwell.core.gate import run_outputs
from wetwell.core.housekeeping import Housekeeping
from wetwell.core.inputs import Inputs
from wetwell.core.level.level import Motors
from wetwell.core.pumps.contactor import HARD_WIRED
from wetwell.core.pumps.flow import FlowCheck
from wetwell.core.pumps.pump import HAND, Pump
from wetwell.core.sequencer import Demand, Sequencer
from wetwell.core.supply import Supply
from wetwell.settings import is_analogue, is_linked
from wetwell.signals import AGITATOR, BUTTON, GENERATOR, HOLD, MAINS, PURGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from wetwell.core.finding import Finding
    from wetwell.core.level.level import Level
    from wetwell.core.linked.linkage import Linkage
    from wetwell.core.pumps.current import CurrentCheck
    from wetwell.core.pumps.meter import Meter
    from wetwell.settings import Settings


class Controller(state.Part):
    KEPT = {"pumps": "pumps", "supply": "supply", "level": "level", "meter": "meter"}
    CARRIED: tuple[str, ...] = ("flow", "sequencer", "annunciator", "alarms")
    CARRIED += ("_contacts", "_pressed", "_mains_off_for", "_no_pump_for")

    def __init__(self, settings: "Settings", board_number: int = 0) -> None:
        """`board_number` is any number that differs from board to board."""
        count, self._limit = settings["pumps.count"], settings["pumps.limit"]
        self.events = events = Events()
        self.supply = Supply(settings, board_number, events)
        self.linkage: Linkage | None = None
        self.pumps = pumps = self._fit_pumps(settings)
        self._motors = Motors(settings)
        self.demand = Demand()
        self.sequencer = Sequencer(pumps, settings)
        self._fit_level(settings)
        self._currents: CurrentCheck | None = None
        if settings["inputs.current"]:
            from wetwell.core.pumps import current

            self._currents = current.CurrentCheck(self._motors, self.level, self.flow, settings)
        self.housekeeping = Housekeeping(pumps, self.level, self.sequencer, settings)
        self.annunciator = Annunciator(pumps, settings, events)
        self.bench = Bench(events)
        self.alarms: set[str] = set()  # the station's own, to which settings and storage may add

        self._inputs = Inputs(count, self.linkage is not None)
        self._fitted = signals.fitted_station_inputs(settings)
        self._protectors = signals.fitted_pump_inputs(settings) & signals.PROTECTION
        self._generator_limit: int = min(self._limit, settings["pumps.generator_limit"])
        self._emergency_mode = settings["mode"] == "emergency_parallel"
        self._burns_dry = settings["pumps.type"] == "positive_displacement"
        self._agitator_ms: int = settings["housekeeping.agitator_s"] * 1000

        # Until the contacts have settled the button reads as pressed, so that one which is jammed
        # cannot reset latches at every boot.
        self._contacts = Contacts(self._fitted, signals.STATION_AT_REST, BUTTON)
        self._pressed = BUTTON
        self._mains_off_for = Delay(1000)
        self._no_pump_for = Delay(2000)  # a switch passes through Off between Hand and Auto
        self._both_for = Delay(8000)  # time for a reading that runs away to be found out
        self._in_hand = False
        self._hold_overridden = False
        self._agitator = 0
        self._running = 0
        self._carry_ms = self._carried_ms = 0

    def _fit_pumps(self, settings: "Settings") -> tuple[Pump, ...]:
        if is_linked(settings):
            from wetwell.core.linked import linkage

            self.linkage = linkage.Linkage(settings, self.events)
            return self.linkage.pumps
        numbers = range(1, settings["pumps.count"] + 1)
        return tuple(Pump(number, settings, self.events) for number in numbers)

    def _fit_level(self, settings: "Settings") -> None:
        """Imports only the kind of level control that is fitted."""
        self.meter: Meter | None = None
        if is_analogue(settings):
            from wetwell.core.level.analogue import AnalogueLevel
            from wetwell.core.pumps import meter

            level = AnalogueLevel(self._motors, settings, self.events)
            self._watch_flow(level, settings)
            self.meter = meter.Meter(self.pumps, level, self.flow, settings)
        else:
            from wetwell.core.level.switches import SwitchLevel

            self._watch_flow(SwitchLevel(self._motors, settings, self.events), settings)

    def _watch_flow(self, level: "Level", settings: "Settings") -> None:
        self.level = level
        self.flow = FlowCheck(
            self.pumps, self._motors, level, self.sequencer, settings, self.events
        )

    def step(self, contacts: int, loop_ua: int, dt: int, currents_ua: "Sequence[int]" = ()) -> int:
        """Takes the input bits, the level loop's microamps and the milliseconds since the last
        step, and any motor current loops' microamps. Returns the output bits."""
        self._inputs.unpack(contacts)
        self._inputs.loop_ua = loop_ua
        if currents_ua:
            self._inputs.currents_ua = list(currents_ua)
        outputs = self.scan(self._inputs, dt)
        return self.linkage.joined(outputs) if self.linkage else outputs

    def scan(self, inputs: Inputs, dt: int) -> int:
        """The same, with the inputs in their groups. While nothing happens it allocates nothing."""
        supply, level = self.supply, self.level
        contacts = inputs.contacts[0] & self._fitted
        panel = self._contacts.step(contacts)
        if self._fitted & MAINS:
            supply.step(contacts & MAINS, panel & MAINS, dt)
        else:
            present = self._relays_are_fed(inputs)
            supply.step(present, present and panel & MAINS, dt)
        mains_off = not supply.live
        if inputs.lost:
            supply.lose_sight()
        self._sense_pumps(inputs, dt)
        if panel & BUTTON != self._pressed:
            self._button_moved(panel & BUTTON)
        level.step(contacts, inputs.loop_ua, dt)
        self.flow.step(dt)
        self._carry_ms += dt
        if self._carry_ms >= 1000:
            self._each_second()

        self._set_demand(panel, mains_off)
        if self.bench.left:
            self.bench.hold(self.demand, level.high, dt)
        self.sequencer.step(self.demand)
        if self.linkage:
            self.linkage.step(self.sequencer, self.demand, level.low, dt)

        running = run_outputs(self.pumps, self.demand.limit)
        self._raise_alarms(mains_off, inputs.lost, dt)
        outputs = running | self.annunciator.step(self.alarms, level.named, dt)
        if self.bench.left:
            outputs = self.bench.signal(outputs)
        if self._agitator_ms and self._agitate(running, dt):
            outputs |= AGITATOR
        return outputs | PURGE if level.purging else outputs

    def reset(self) -> None:
        self.events.post("reset")
        self.level.reset()
        for pump in self.pumps:
            pump.reset()
        self.flow.reset()

    def snapshot(self) -> "dict[str, Any]":
        """What must outlive a power cut."""
        kept: dict[str, Any] = state.save(self)
        return kept

    def restore(self, snapshot: "dict[str, Any]") -> None:
        state.restore(self, snapshot)

    def between_runs(self) -> bool:
        """Whether a controller with other settings could carry on from here."""
        called = self.demand.pumps and alarms.NO_PUMP_AVAILABLE not in self.alarms
        if called or self.events.waiting or self.bench.left:
            return False
        return not any(pump.busy() for pump in self.pumps)

    def commanded(self) -> bool:
        return any(pump.on or pump.energised() for pump in self.pumps)

    def findings(self) -> "list[Finding]":
        """Every judgement that stands against some part of the station."""
        found = [self.supply.finding, self.flow.main] + self.level.findings
        for pump in self.pumps:
            found += [pump.contactor, self.flow.cases[pump.number - 1]]
            found += [pump.ammeter] if pump.ammeter else []
        return [finding for finding in found if finding.state != TRUSTED]

    def _relays_are_fed(self, inputs: Inputs) -> int:
        """With no mains contact, every protection contact opening at once stands in for it."""
        closed = 0
        for pump in self.pumps:
            closed |= inputs.contacts[pump.number] & self._protectors
        return closed or self._protectors & self._protectors - 1 == 0  # one kind cannot show it

    def _sense_pumps(self, inputs: Inputs, dt: int) -> None:
        motors, supply = self._motors, self.supply
        turning = count = driven = tripped = 0
        for pump in self.pumps:
            pump.sense(inputs.contacts[pump.number], supply, self.level, dt)
            tripped |= pump.tripped
            if pump.turning:
                turning |= pump.bit
                count += 1
            if pump.turning or pump.energised():
                driven += 1
        motors.turning, motors.count, motors.driven = turning, count, driven
        if supply.dipping or motors.priming:
            # Dips on end excuse nothing, or they would shelter a pump that moves no water.
            motors.watch_dips(supply.dipping and supply.finding.state == TRUSTED, dt)
        in_transit = self.linkage and self.linkage.sense(inputs, supply, self.demand.urgent, dt)
        if in_transit:
            motors.priming = max(motors.priming, 1)
        if tripped or supply.phases.watching or supply.phases.left_out:
            supply.watch_phases(self.pumps, dt)
        if self._currents:
            self._currents.step(inputs.currents_ua, not (supply.dipping or in_transit), dt)

    def _button_moved(self, pressed: int) -> None:
        self._pressed = pressed
        if pressed:
            self.annunciator.silence()
            self.reset()

    def _each_second(self) -> None:
        """What is slow enough to be left out of most scans."""
        level, motors = self.level, self._motors
        seconds = self._carry_ms // 1000
        ms = self._carry_ms - self._carried_ms
        self._carry_ms = self._carried_ms = self._carry_ms - seconds * 1000
        level.each_second(seconds)
        self.supply.phases.earn(ms)
        sound = backup = 0
        for pump in self.pumps:
            if pump.turning:
                pump.run_s += seconds
            pump.watch_hand(level, ms)
            sound += pump.available() and not pump.rank() and alarms.WELDED not in pump.faults
            backup += pump.contactor.state == HARD_WIRED
        for pump in self.pumps:
            pump.last_resort = not sound
        self.sequencer.review_suspects()
        self.housekeeping.step(motors.driven, seconds)

        raised = self.alarms
        put(raised, alarms.BACKUP_RUNNING, backup)
        put(raised, alarms.SUPPLY_UNSTABLE, self.supply.finding.state != TRUSTED)
        put(raised, alarms.MAIN_BLOCKED, self.flow.main.state != TRUSTED)
        put(raised, alarms.NO_ACTIVITY, level.habits.too_quiet())
        put(raised, alarms.BACKFLOW, level.backflow.state != TRUSTED)
        if self.meter:
            self.meter.step(motors.turning, ms)

    def _set_demand(self, panel: int, mains_off: bool) -> None:
        demand, level = self.demand, self.level
        if self._burns_dry:
            self._keep_hand_wet()
        # High water overrides a hold for the whole cycle; less would only short-cycle the pumps.
        overridden = self._hold_overridden and level.call > 0
        self._hold_overridden = overridden or level.high or level.topped
        demand.live = self.supply.live
        demand.limit = self._generator_limit if panel & GENERATOR else self._limit
        demand.urgent = level.urgent
        demand.pumps = 0
        if not demand.live:
            demand.why = "mains_failure" if mains_off else "bus_fault"
        elif self.supply.holding:
            demand.why = "power_up"
        elif panel & HOLD and not self._hold_overridden:
            demand.why = "hold"
        else:
            demand.pumps = level.call
            demand.why = level.why

    def _keep_hand_wet(self) -> None:
        """A positive-displacement pump follows the level in Hand too, or its stator would burn."""
        in_hand = False
        for pump in self.pumps:
            in_hand = in_hand or pump.mode == HAND
        if in_hand and not self._in_hand:
            self.level.pump_down("hand")
        elif not in_hand and self.level.why == "hand":
            self.level.cancel("hand_ended")
        self._in_hand = in_hand
        self.demand.hand_allowed = self.level.call > 0

    def _raise_alarms(self, mains_off: bool, floats_stale: bool, dt: int) -> None:
        raised, level, supply = self.alarms, self.level, self.supply
        none_left = supply.settled
        for pump in self.pumps:
            none_left = none_left and not pump.available()
        put(raised, alarms.HIGH_WATER, level.high)
        put(raised, alarms.SENSOR_FAULT, level.sensor_fault)
        put(raised, alarms.SENSOR_MISMATCH, level.mismatch and not floats_stale)
        put(raised, alarms.FLOAT_FAULT, level.named or level.out_of_order)
        put(raised, alarms.MAINS_FAILURE, self._mains_off_for.after(mains_off, dt))
        put(raised, alarms.NO_PUMP_AVAILABLE, self._no_pump_for.after(none_left, dt))
        if self._emergency_mode:
            in_doubt = level.unconfirmed or level.in_doubt()
            needed = self._both_for.after(self._motors.count > 1 and not in_doubt, dt)
            needed = needed or alarms.EMERGENCY_PARALLEL in raised
            put(raised, alarms.EMERGENCY_PARALLEL, needed and self.flow.beyond_one_pump)

    def _agitate(self, running: int, dt: int) -> bool:
        if not running:
            self._agitator = 0
        elif not self._running:
            self._agitator = self._agitator_ms
        elif self._agitator > 0:
            self._agitator -= dt
        self._running = running
        return self._agitator > 0
