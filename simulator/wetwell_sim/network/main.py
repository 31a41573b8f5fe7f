"""The shared main: each running pump's flow, against the friction that all of them make."""

from wetwell_sim.network.layout import UNIT_LOSSES_M, Network, Unit
from wetwell_station.hydraulics import SHUT_OFF

SETTLED = 1e-4  # of a pump's rated flow
MOST_SWEEPS = 2000


class SharedMain:
    def __init__(self, network: Network) -> None:
        self.taps = [Tap(self, unit) for unit in network.units]
        self.flows = dict.fromkeys((pipe.name for pipe in network.pipes), 0.0)
        self.peak_running = 0

    def balance(self) -> None:
        """Moves one pump at a time towards its curve until none needs to move."""
        running = [tap for tap in self.taps if tap.pumps]
        for _ in range(MOST_SWEEPS):
            if max((tap.settle() for tap in running), default=0) < SETTLED:
                break
        self.peak_running = max(self.peak_running, sum(tap.pumps for tap in running))
        for tap in running:
            tap.peak_head_m = max(tap.peak_head_m, tap.head_m())


class Tap:
    """One unit's connection. It takes the place of a lone station's hydraulics."""

    def __init__(self, main: SharedMain, unit: Unit) -> None:
        self.pumps = 0
        self.flow = 0.0
        self.peak_head_m = 0.0
        self._main = main
        self._unit = unit
        self._rated: float = unit.station["pumps.flow_m3_min"]
        self._duty_head_m: float = unit.station["pumps.head_m"]
        self._on_curve = unit.station["pumps.type"] == "centrifugal"

    def flow_each(self, level_mm: float, pumps: int) -> float:
        """The level's few decimetres are left out, so flows change only when a pump does."""
        if pumps != self.pumps:
            self.pumps = pumps
            self._set_flow(pumps * self._rated)
            self._main.balance()
        return self.flow / pumps if pumps else 0.0

    def head_m(self) -> float:
        """What the main asks of this unit's pumps."""
        flows = self._main.flows
        friction = sum(pipe.friction_m(flows[pipe.name]) for pipe in self._unit.route)
        return self._unit.lift_m + UNIT_LOSSES_M + friction

    def settle(self) -> float:
        """One step of Newton's method, behind a check valve. Returns how far it moved."""
        if not self._on_curve:
            return 0.0
        flows, full = self._main.flows, self.pumps * self._rated
        droop = self._duty_head_m * (SHUT_OFF - 1) / full**2
        spare_m = self._duty_head_m * SHUT_OFF - droop * self.flow**2 - self.head_m()
        slope = 2 * droop * max(self.flow, full / 10)
        for pipe in self._unit.route:
            slope += 1.85 * pipe.resistance * max(flows[pipe.name], 0) ** 0.85
        before = self.flow
        self._set_flow(min(max(before + spare_m / slope, 0), 2 * full))
        return abs(self.flow - before) / self._rated

    def _set_flow(self, flow: float) -> None:
        for pipe in self._unit.route:
            self._main.flows[pipe.name] += flow - self.flow
        self.flow = flow
