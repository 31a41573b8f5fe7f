"""What a run leaves behind. Volumes, levels and runs are the plant's own measurements."""

from array import array
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from wetwell_sim.inflow.profile import Inflow
from wetwell_station.consumption import Consumption, consumption
from wetwell_station.station import Station

Span = tuple[float, float]


class Event(NamedTuple):
    """An entry of the controller's log.

    `start` and `stop` carry a key of `wetwell.reasons.REASONS` as their detail; `alarm` and
    `clear` carry the alarm's name. A run that a power cut or a reboot ends has no `stop`.
    """

    time_s: float
    name: str
    pump: int | None = None
    detail: str | None = None


@dataclass
class Alarm:
    name: str
    raised_s: float
    cleared_s: float | None = None


@dataclass
class PumpRecord:
    runs: list[Span] = field(default_factory=list)
    pumped_m3: float = 0.0
    dry_runs: list[Span] = field(default_factory=list)
    """Drawing air under an Auto command."""
    hand_dry_run_s: float = 0.0
    welded_dry_run_s: float = 0.0
    backup_dry_run_s: float = 0.0
    commands: list[Span] = field(default_factory=list)
    """While the controller's run output was on. The hard-wired circuits make runs without one."""

    @property
    def starts(self) -> int:
        return len(self.runs)

    @property
    def run_s(self) -> float:
        return sum(stop - start for start, stop in self.runs)

    @property
    def dry_run_s(self) -> float:
        return sum(stop - start for start, stop in self.dry_runs)


@dataclass
class History:
    """The true level at each moment its slope changed, so straight lines join the points."""

    time_s: "array[float]" = field(default_factory=lambda: array("d"))
    level_mm: "array[float]" = field(default_factory=lambda: array("f"))
    outputs: list[tuple[float, int]] = field(default_factory=list)
    """Each change of the controller's output bits."""
    amps: list[tuple[float, list[float]]] = field(default_factory=list)
    """Each change of the motors' currents, where the station measures them."""


@dataclass
class Result:
    station: Station
    inflow: Inflow
    duration_s: float
    runtime: str
    seed: int
    injections: list[str]
    inflow_m3: float
    overflow_m3: float
    storage_change_m3: float
    max_level_mm: float
    first_overflow_s: float | None
    pumps: list[PumpRecord]
    alarms: list[Alarm]
    events: list[Event]
    last_overflow_s: float | None = None
    history: History | None = None
    """Kept only when a report is wanted."""
    backflow_m3: float = 0.0
    """What failed check valves let back into the well."""
    relay_panel: "Result | None" = None
    """The same plan under a plain relay panel, where that was asked for."""

    @property
    def pumped_m3(self) -> float:
        """What left for good."""
        return sum(pump.pumped_m3 for pump in self.pumps) - self.backflow_m3

    @property
    def dry_run_s(self) -> float:
        return sum(pump.dry_run_s for pump in self.pumps)

    @property
    def backup_dry_run_s(self) -> float:
        return sum(pump.backup_dry_run_s for pump in self.pumps)

    @property
    def all_dry_run_s(self) -> float:
        """Whatever kept the motors running."""
        others_s = sum(pump.hand_dry_run_s + pump.welded_dry_run_s for pump in self.pumps)
        return self.dry_run_s + self.backup_dry_run_s + others_s

    def energy(self) -> Consumption:
        """An estimate, from the runs and volumes."""
        runs = [pump.runs for pump in self.pumps]
        moved_m3 = sum(pump.pumped_m3 for pump in self.pumps)
        return consumption(self.station, runs, moved_m3, self.max_level_mm)

    def kwh_per_m3(self, energy: Consumption) -> float | None:
        """Of what left for good, if that was a litre or more."""
        return energy.kwh / self.pumped_m3 if self.pumped_m3 >= 0.001 else None

    def _energy_json(self, energy: Consumption) -> dict[str, Any]:
        per_m3, pump = self.kwh_per_m3(energy), energy.pump_efficiency
        return {
            "estimated": True,
            "kwh": round(energy.kwh, 4),
            "kwh_per_m3": None if per_m3 is None else round(per_m3, 4),
            "basis": "pump_curve" if energy.from_curve else "assumed_efficiency",
            "pump_efficiency_percent": None if pump is None else round(100 * pump, 1),
            "motor_efficiency_percent": round(100 * energy.motor_efficiency, 1),
        }

    def _harm(self) -> dict[str, Any]:
        return {
            "max_level_mm": round(self.max_level_mm),
            "first_overflow_s": self.first_overflow_s,
            "dry_run_s": round(self.dry_run_s, 1),
            "hand_dry_run_s": round(sum(pump.hand_dry_run_s for pump in self.pumps), 1),
            "welded_dry_run_s": round(sum(pump.welded_dry_run_s for pump in self.pumps), 1),
            "backup_dry_run_s": round(self.backup_dry_run_s, 1),
        }

    def as_json(self) -> dict[str, Any]:
        yardstick, energy = {}, self.energy()
        if relays := self.relay_panel:
            starts = sum(pump.starts for pump in relays.pumps)
            overflow_m3 = round(relays.overflow_m3, 6)
            yardstick["relay_panel"] = {
                "overflow_m3": overflow_m3,
                **relays._harm(),
                "starts": starts,
            }
        return {
            "format": 1,
            "station": self.station.name,
            "runtime": self.runtime,
            "seed": self.seed,
            "duration_s": self.duration_s,
            "inflow_m3": round(self.inflow_m3, 6),
            "pumped_m3": round(self.pumped_m3, 6),
            "backflow_m3": round(self.backflow_m3, 6),
            "overflow_m3": round(self.overflow_m3, 6),
            "storage_change_m3": round(self.storage_change_m3, 6),
            **self._harm(),
            "energy": self._energy_json(energy),
            "pumps": [
                {
                    "starts": pump.starts,
                    "run_s": round(pump.run_s, 1),
                    "pumped_m3": round(pump.pumped_m3, 6),
                    "estimated_kwh": round(kwh, 4),
                    "runs": pump.runs,
                    "commands": pump.commands,
                    "dry_runs": pump.dry_runs,
                }
                for pump, kwh in zip(self.pumps, energy.each_kwh, strict=True)
            ],
            "alarms": [vars(alarm) for alarm in self.alarms],
            "events": [event._asdict() for event in self.events],
            "notes": list(self.inflow.notes),
            **yardstick,
        }
