"""One scan of the station: sensing, protection, sequencing, outputs."""

from wetwell import signals
from wetwell.alarms import (
    EMERGENCY_PARALLEL,
    FLOAT_FAULT,
    HIGH_WATER,
    MAINS_FAILURE,
    NO_PUMP_AVAILABLE,
    SENSOR_FAULT,
    SENSOR_MISMATCH,
    put,
)
from wetwell.core import state
from wetwell.core.annunciator import Annunciator
from wetwell.core.bench import Bench
from wetwell.core.events import Events
from wetwell.core.filters import Contacts, Delay
from wetwell.core.flowcheck import FlowCheck
from wetwell.core.gate import run_outputs
from wetwell.core.housekeeping import Housekeeping
from wetwell.core.inputs import Inputs
from wetwell.core.level import several
from wetwell.core.pump import HAND, OFF, Pump
from wetwell.core.sequencer import Demand, Sequencer
from wetwell.settings import is_analogue
from wetwell.signals import AGITATOR, BUTTON, GENERATOR, HOLD, MAINS, PURGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from wetwell.core.level import Level
    from wetwell.core.meter import Meter
    from wetwell.settings import Settings

MAINS_SETTLE_MS = 5000  # protection relays take a moment to pull in when the supply returns


def _level_for(settings: "Settings", pumps: "tuple[Pump, ...]") -> "tuple[Level, Meter | None]":
    """Imports only the kind of level control that is fitted, to save the board's memory."""
    if is_analogue(settings):
        from wetwell.core.analogue import AnalogueLevel
        from wetwell.core.meter import Meter

        level = AnalogueLevel(settings)
        return level, Meter(pumps, level, settings)
    from wetwell.core.switches import SwitchLevel

    return SwitchLevel(settings), None


class Controller(state.Part):
    KEPT = {"pumps": "pumps"}
    # fmt: off
    CARRIED = (
        "level", "sequencer", "annunciator", "alarms", "_contacts", "_pressed", "_mains_off_for",
        "_no_pump_for", "_live_ms",
    )
    # fmt: on

    def __init__(self, settings: "Settings", board_number: int = 0) -> None:
        """`board_number` is any number that differs from board to board."""
        count, self._limit = settings["pumps.count"], settings["pumps.limit"]
        self.events = Events()
        self.pumps = tuple(Pump(number, settings, self.events) for number in range(1, count + 1))
        self.level, self.meter = _level_for(settings, self.pumps)
        self.demand = Demand()
        self.sequencer = Sequencer(self.pumps, settings, self.events)
        self.flow = FlowCheck(self.pumps, self.level, self.sequencer, settings)
        self.housekeeping = Housekeeping(self.pumps, self.level, self.sequencer, settings)
        self.annunciator = Annunciator(self.pumps, settings, self.events)
        self.bench = Bench(self.events)
        self.alarms: set[str] = set()  # the station's own, to which settings and storage may add

        self._inputs = Inputs(count)
        self._fitted = signals.fitted_station_inputs(settings)
        self._generator_limit: int = min(self._limit, settings["pumps.generator_limit"])
        self._emergency_mode = settings["mode"] == "emergency_parallel"
        self._burns_dry = settings["pumps.type"] == "positive_displacement"
        self._agitator_ms: int = settings["housekeeping.agitator_s"] * 1000
        spread_ms = board_number % (settings["timing.power_up_spread_s"] * 1000 + 1)
        self._power_up_ms: int = settings["timing.power_up_s"] * 1000 + spread_ms

        # Until the contacts have settled the button reads as pressed, so that one which is jammed
        # cannot reset latches at every boot.
        self._contacts = Contacts(self._fitted, signals.STATION_AT_REST, BUTTON)
        self._pressed = BUTTON
        self._mains_off_for = Delay(1000)
        self._no_pump_for = Delay(2000)  # a switch passes through Off between Hand and Auto
        self._both_for = Delay(8000)  # time for a reading that runs away to be found out
        self._live_ms = 0
        self._in_hand = False
        self._hold_overridden = False
        self._emergency = False
        self._agitator = 0
        self._running = 0
        self._carry_ms = self._carried_ms = 0

    def step(self, contacts: int, loop_ua: int, dt: int, currents_ua: "Sequence[int]" = ()) -> int:
        """Takes the input bits, the level loop's microamps and the milliseconds since the last
        step, and any motor current loops' microamps. Returns the output bits."""
        self._inputs.unpack(contacts)
        self._inputs.loop_ua = loop_ua
        if currents_ua:
            self._inputs.currents_ua = list(currents_ua)
        return self.scan(self._inputs, dt)

    def scan(self, inputs: Inputs, dt: int) -> int:
        """The same, with the inputs in their groups. While nothing happens it allocates nothing."""
        contacts = inputs.contacts[0] & self._fitted
        panel = self._contacts.step(contacts)
        live = panel & MAINS
        if not live:
            self._live_ms = 0
        elif self._live_ms < self._power_up_ms:
            self._live_ms += dt
        settled = self._live_ms >= MAINS_SETTLE_MS

        level = self.level
        turning = driven = 0
        for pump in self.pumps:
            pump.sense(inputs.contacts[pump.number], live, settled, level.high, dt)
            if pump.turning:
                turning |= pump.bit
            if pump.turning or pump.on:
                driven += 1
        if panel & BUTTON != self._pressed:
            self._button_moved(panel & BUTTON)
        level.step(contacts, inputs.loop_ua, turning, driven, dt)
        self.flow.step(turning, driven, dt)
        self._carry_ms += dt
        if self._carry_ms >= 1000:
            self._count_seconds(turning, driven)

        self._set_demand(panel)
        if self.bench.left:
            self.bench.hold(self.demand, level.high, dt)
        self.sequencer.step(self.demand)

        running = run_outputs(self.pumps, self.demand.limit)
        self._raise_alarms(live, settled, turning, dt)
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

    def snapshot(self) -> "dict[str, Any]":
        """What must outlive a power cut."""
        kept: dict[str, Any] = state.save(self)
        return kept

    def restore(self, snapshot: "dict[str, Any]") -> None:
        state.restore(self, snapshot)

    def between_runs(self) -> bool:
        """Whether a controller with other settings could carry on from here."""
        called = self.demand.pumps and NO_PUMP_AVAILABLE not in self.alarms
        if called or self.events.waiting or self.bench.left:
            return False
        return not any(pump.busy() for pump in self.pumps)

    def commanded(self) -> bool:
        return any(pump.on for pump in self.pumps)

    def _button_moved(self, pressed: int) -> None:
        self._pressed = pressed
        if pressed:
            self.annunciator.silence()
            self.reset()

    def _count_seconds(self, turning: int, driven: int) -> None:
        seconds = self._carry_ms // 1000
        self._carry_ms -= seconds * 1000
        if self.meter:
            self.meter.step(turning, seconds * 1000 + self._carry_ms - self._carried_ms)
        self._carried_ms = self._carry_ms
        for pump in self.pumps:
            if pump.turning:
                pump.run_s += seconds
        self.sequencer.review_suspects()
        self.housekeeping.step(driven, seconds)

    def _set_demand(self, panel: int) -> None:
        demand, level = self.demand, self.level
        if self._burns_dry:
            self._keep_hand_wet()
        # High water overrides a hold for the whole cycle; less would only short-cycle the pumps.
        self._hold_overridden = level.high or (self._hold_overridden and level.call > 0)
        demand.live = panel & MAINS != 0
        demand.limit = self._generator_limit if panel & GENERATOR else self._limit
        demand.urgent = level.urgent
        demand.pumps = 0
        if not demand.live:
            demand.why = "mains_failure"
        elif self._live_ms < self._power_up_ms:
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

    def _raise_alarms(self, live: int, settled: bool, turning: int, dt: int) -> None:
        alarms, level = self.alarms, self.level
        available = False
        for pump in self.pumps:
            available = available or not (pump.faulted or pump.mode == OFF)
        put(alarms, HIGH_WATER, level.high)
        put(alarms, SENSOR_FAULT, level.sensor_fault)
        put(alarms, SENSOR_MISMATCH, level.mismatch)
        put(alarms, FLOAT_FAULT, level.named or level.out_of_order)
        put(alarms, MAINS_FAILURE, self._mains_off_for.after(not live, dt))
        put(alarms, NO_PUMP_AVAILABLE, self._no_pump_for.after(settled and not available, dt))
        if self._emergency_mode:
            in_doubt = level.unconfirmed or level.in_doubt()
            needed = self._both_for.after(several(turning) and not in_doubt, dt)
            self._emergency = self.flow.beyond_one_pump and (self._emergency or needed)
            put(alarms, EMERGENCY_PARALLEL, self._emergency)

    def _agitate(self, running: int, dt: int) -> bool:
        if not running:
            self._agitator = 0
        elif not self._running:
            self._agitator = self._agitator_ms
        elif self._agitator > 0:
            self._agitator -= dt
        self._running = running
        return self._agitator > 0
