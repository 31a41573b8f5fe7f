"""The water."""

from wetwell_station.station import Station


class Well:
    """A cylinder. Above the inlet, the incoming sewer fills evenly with it."""

    def __init__(self, station: Station, level_mm: float | None = None) -> None:
        self.mm_per_m3: float = 1000 / station.area_m2
        self.intake_mm: float = station["well.intake_mm"]
        self.overflow_mm: float = station["well.overflow_mm"]
        self.inlet_mm: float = float("inf")
        """Where the sewer's storage begins, if it has any."""
        self.widening = 1.0
        """How many times more water a millimetre holds above the inlet."""
        if sewer_m3 := station["well.sewer_m3"]:
            self.inlet_mm = station["well.inlet_mm"]
            self.widening += sewer_m3 * self.mm_per_m3 / (self.overflow_mm - self.inlet_mm)
        self.level_mm: float = station["levels.stop_mm"] if level_mm is None else level_mm
        self.max_level_mm = self.level_mm
        self._first_level_mm: float = self.level_mm
        self.inflow_m3 = self.overflow_m3 = 0.0

    @property
    def storage_change_m3(self) -> float:
        change_mm = self._in_cylinder(self.level_mm) - self._in_cylinder(self._first_level_mm)
        return change_mm / self.mm_per_m3

    def _in_cylinder(self, level_mm: float) -> float:
        """The level that the same water would have with no sewer to back up into."""
        above_mm = level_mm - self.inlet_mm
        return self.inlet_mm + above_mm * self.widening if above_mm > 0 else level_mm

    def advance(
        self, seconds: float, inflow: float, pumping: float, backflow: float = 0.0
    ) -> tuple[float, float]:
        """Flows are m3/min. Returns the volume pumped and the seconds spent drawing air.

        At the intake a pump takes only what arrives, with air for the rest.
        """
        minutes, level, inlet_mm = seconds / 60, self.level_mm, self.inlet_mm
        self.inflow_m3 += inflow * minutes
        pumped_m3, dry_s = pumping * minutes, 0.0
        net = inflow + backflow - pumping
        if level > inlet_mm:
            level = self._in_cylinder(level)
        level += net * minutes * self.mm_per_m3
        if level > inlet_mm:
            level = inlet_mm + (level - inlet_mm) / self.widening
        if level < self.intake_mm:
            missing_m3 = (self.intake_mm - level) / self.mm_per_m3
            pumped_m3 -= missing_m3
            dry_s = missing_m3 / -net * 60
            level = self.intake_mm
        elif level > self.max_level_mm:
            if level > self.overflow_mm:
                self.overflow_m3 += (level - self.overflow_mm) * self.widening / self.mm_per_m3
                level = self.overflow_mm
            self.max_level_mm = level
        self.level_mm = level
        return pumped_m3, dry_s
