"""The well, its pumps and its instruments, joined up."""

from collections.abc import Mapping
from random import Random

from wetwell import signals
from wetwell.settings import is_analogue
from wetwell_sim.plant.instruments import LevelLoop, switches_of
from wetwell_sim.plant.motor import Motor
from wetwell_sim.plant.well import Well
from wetwell_station.hydraulics import Discharge, Hydraulics
from wetwell_station.station import Station

RELAYS_PULL_IN_MS = 1000
"""Protection relays are fed from the mains, so their contacts open with it and close after it."""
_PANEL = {
    "button.reset": signals.BUTTON,
    "downstream.hold": signals.HOLD,
    "generator.on": signals.GENERATOR,
}


class Plant:
    def __init__(self, station: Station, seed: int, level_mm: float | None = None) -> None:
        random = Random(seed)
        self.well = Well(station, level_mm)
        self.motors = [Motor(number + 1) for number in range(station.pump_count)]
        self.switches = switches_of(station, random)
        self.hydraulics: Discharge = Hydraulics(station)
        self.now_ms = 0
        self.inflow = 0.0
        """In m3/min, like `pumping`."""
        self.pumping = 0.0
        self.outputs = 0
        self.first_overflow_s: float | None = None
        self.last_overflow_s: float | None = None
        self._loop = LevelLoop(station, random) if is_analogue(station.settings) else None
        self._running: list[Motor] = []
        self._capacity = 0.0
        self._delivering = 0
        self._mains = True
        self._relays_due_ms: int | None = None
        self._panel = self._contacts = 0
        self.impose({})

    def impose(self, conditions: Mapping[str, float]) -> None:
        """Makes these the injected conditions, in place of the last ones."""
        mains = "mains.fail" not in conditions and "power.cut" not in conditions
        if mains and not self._mains:
            self._relays_due_ms = self.now_ms + RELAYS_PULL_IN_MS
        self._mains = mains
        self._panel = sum(bit for name, bit in _PANEL.items() if name in conditions)
        for motor in self.motors:
            motor.impose(conditions)
        for switch in self.switches:
            switch.impose(conditions)
        if self._loop:
            self._loop.impose(conditions)
        self.drive(self.outputs)

    def drive(self, outputs: int) -> None:
        """Sets the controller's output terminals."""
        self.outputs = outputs
        relays_powered = self._mains and self._relays_due_ms is None
        self._contacts = self._panel | signals.MAINS * self._mains
        for motor in self.motors:
            motor.drive(outputs, self._mains, self.now_ms / 1000)
            self._contacts |= motor.contacts(relays_powered)
        self._running = [motor for motor in self.motors if motor.running]
        self._capacity = sum(motor.capacity for motor in self._running)
        self._delivering = sum(motor.capacity > 0 for motor in self._running)
        self._find_duty_point()

    def read(self) -> tuple[int, int]:
        """The controller's input terminals: the closed contacts, and the loop's microamps."""
        level_mm, now_s = self.well.level_mm, self.now_ms / 1000
        contacts = self._contacts
        for switch in self.switches:
            if switch.closed(level_mm, now_s):
                contacts |= switch.bit
        if not self._loop:
            return contacts, 0
        return contacts, self._loop.microamps(level_mm, self.outputs & signals.PURGE != 0, now_s)

    def advance(self, ms: int) -> None:
        well = self.well
        spilt_m3 = well.overflow_m3
        pumped_m3, dry_s = well.advance(ms / 1000, self.inflow, self.pumping)
        self.now_ms += ms
        if self._running:
            if not self._capacity and well.level_mm <= well.intake_mm:
                dry_s = ms / 1000
            for motor in self._running:
                if pumped_m3:
                    motor.record.pumped_m3 += pumped_m3 * motor.capacity / self._capacity
                if dry_s:
                    motor.ran_dry(dry_s, self.now_ms / 1000)
            self._find_duty_point()
        if well.overflow_m3 > spilt_m3:
            self.last_overflow_s = self.now_ms / 1000
            self.first_overflow_s = self.first_overflow_s or self.last_overflow_s
        if self._relays_due_ms is not None and self.now_ms >= self._relays_due_ms:
            self._relays_due_ms = None
            self.drive(self.outputs)

    def rise_mm_s(self) -> float:
        well = self.well
        rise = (self.inflow - self.pumping) * well.mm_per_m3 / 60
        pinned = well.level_mm >= well.overflow_mm if rise > 0 else well.level_mm <= well.intake_mm
        return 0.0 if pinned else rise

    def shut_down(self) -> None:
        """Closes the record of any run that is still going."""
        self._mains = False
        self.drive(0)

    def _find_duty_point(self) -> None:
        each = self.hydraulics.flow_each(self.well.level_mm, self._delivering)
        self.pumping = self._capacity * each
