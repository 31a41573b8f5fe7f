"""One scan of the station: sensing, protection, sequencing, outputs."""

from wetwell.alarms import (
    EMERGENCY_PARALLEL,
    HIGH_WATER,
    MAINS_FAILURE,
    NO_PUMP_AVAILABLE,
    NOT_IN_AUTO,
    WELDED,
)
from wetwell.core.annunciator import Annunciator
from wetwell.core.bench import Bench
from wetwell.core.events import Events
from wetwell.core.filters import Contacts, Delay
from wetwell.core.flowcheck import FlowCheck
from wetwell.core.gate import run_outputs
from wetwell.core.housekeeping import Housekeeping
from wetwell.core.level import BOTH
from wetwell.core.pump import HAND, OFF, Pump
from wetwell.core.sequencer import Demand, Sequencer
from wetwell.settings import MODES, is_analogue
from wetwell.signals import AGITATOR, BUTTON, GENERATOR, HOLD, MAINS, PURGE, at_rest, fitted_inputs

TYPE_CHECKING = False
if TYPE_CHECKING:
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


class Controller:
    def __init__(self, settings: "Settings", board_number: int = 0) -> None:
        """`board_number` is any number that differs from board to board."""
        count, self._limit = MODES[settings["mode"]]
        self.events = Events()
        self.pumps = tuple(Pump(number, settings, self.events) for number in range(1, count + 1))
        self.level, self.meter = _level_for(settings, self.pumps)
        self.demand = Demand()
        self.sequencer = Sequencer(self.pumps, settings, self.events)
        self.flow = FlowCheck(self.pumps, self.level, self.sequencer, settings)
        self.housekeeping = Housekeeping(self.pumps, self.level, self.sequencer, settings)
        self.annunciator = Annunciator(settings, self.events)
        self.bench = Bench(self.events)
        self.board_alarms = 0  # raised from outside the core: settings and storage

        self._fitted = fitted_inputs(settings)
        self._assumed = at_rest() & ~self._fitted
        self._generator_limit: int = min(self._limit, settings["pumps.generator_limit"])
        self._emergency_mode = settings["mode"] == "emergency_parallel"
        self._burns_dry = settings["pumps.type"] == "positive_displacement"
        self._agitator_ms: int = settings["housekeeping.agitator_s"] * 1000
        spread_ms = board_number % (settings["timing.power_up_spread_s"] * 1000 + 1)
        self._power_up_ms: int = settings["timing.power_up_s"] * 1000 + spread_ms

        # Until the contacts have settled everything reads as Off and tripped. The button reads
        # as pressed, so that one which is jammed cannot reset latches at every boot.
        self._contacts = Contacts(BUTTON)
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

    def step(self, contacts: int, loop_ua: int, dt: int) -> int:
        """Takes the input bits, the level loop's microamps and the milliseconds since the last
        step. Returns the output bits. It allocates nothing."""
        contacts = contacts & self._fitted | self._assumed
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
            pump.sense(panel, live, settled, level.high, dt)
            if pump.turning:
                turning |= pump.bit
            if pump.turning or pump.on:
                driven += 1
        if panel & BUTTON != self._pressed:
            self._button_moved(panel & BUTTON)
        level.step(contacts, loop_ua, turning, driven, dt)
        self.flow.step(turning, driven, dt)
        self._carry_ms += dt
        if self._carry_ms >= 1000:
            self._count_seconds(turning, driven)

        self._set_demand(panel)
        if self.bench.left:
            self.bench.hold(self.demand, level.high, dt)
        self.sequencer.step(self.demand)

        running = run_outputs(self.pumps, self.demand.limit)
        alarms = self._alarms(live, settled, turning, dt)
        outputs = running | self.annunciator.step(alarms, level.named, dt)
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

    def snapshot(self) -> "list[dict[str, Any]]":
        """What must outlive a power cut, for each pump."""
        return [
            {
                "latches": pump.faults & ~NOT_IN_AUTO,
                "off": pump.held_off,
                "isolated": pump.isolated,
                "starts": pump.starts,
                "run_s": pump.run_s,
            }
            for pump in self.pumps
        ]

    def restore(self, snapshot: "list[dict[str, Any]]") -> None:
        """Adds a snapshot to whatever has happened since this controller began."""
        for pump, kept in zip(self.pumps, snapshot):
            pump.faults |= int(kept["latches"])
            pump.held_off |= bool(kept["off"])
            pump.isolated |= bool(kept["isolated"])
            pump.starts += int(kept["starts"])
            pump.run_s += int(kept["run_s"])

    def take_over(self, old: "Controller") -> bool:
        """Carries on from a controller with other settings, once that one is between runs."""
        busy = old.demand.pumps and not old.annunciator.active & NO_PUMP_AVAILABLE
        for pump in old.pumps:  # the panel's own circuits may be running one
            busy = busy or pump.on or (pump.closed and not pump.faults & WELDED)
        if busy or old.events.waiting or old.bench.left:
            return False
        self.level.take_over(old.level)
        for pump, before in zip(self.pumps, old.pumps):
            pump.take_over(before)
        self.sequencer.take_over(old.sequencer)
        self.annunciator.take_over(old.annunciator)
        self.board_alarms = old.board_alarms
        self._contacts, self._pressed = old._contacts, old._pressed
        self._mains_off_for, self._no_pump_for = old._mains_off_for, old._no_pump_for
        self._live_ms = old._live_ms
        return True

    def commanded(self) -> bool:
        return self.pumps[0].on or self.pumps[-1].on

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
        self.sequencer.review_lead()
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

    def _alarms(self, live: int, settled: bool, turning: int, dt: int) -> int:
        alarms = self.level.alarms | self.board_alarms
        available = False
        for pump in self.pumps:
            alarms |= pump.faults << pump.alarm_shift
            available = available or not (pump.faulted or pump.mode == OFF)
        if self._mains_off_for.after(not live, dt):
            alarms |= MAINS_FAILURE
        if self._no_pump_for.after(settled and not available, dt):
            alarms |= NO_PUMP_AVAILABLE
        if self._emergency_mode:
            in_doubt = self.level.unconfirmed or self.level.alarms & ~HIGH_WATER
            needed = self._both_for.after(turning == BOTH and not in_doubt, dt)
            self._emergency = self.flow.beyond_one_pump and (self._emergency or needed)
            if self._emergency:
                alarms |= EMERGENCY_PARALLEL
        return alarms

    def _agitate(self, running: int, dt: int) -> bool:
        if not running:
            self._agitator = 0
        elif not self._running:
            self._agitator = self._agitator_ms
        elif self._agitator > 0:
            self._agitator -= dt
        self._running = running
        return self._agitator > 0
