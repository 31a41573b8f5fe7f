"""The water."""

from wetwell_station.station import Station


class Well:
    def __init__(self, station: Station, level_mm: float | None = None) -> None:
        self.mm_per_m3: float = 1000 / station.area_m2
        self.intake_mm: float = station["well.intake_mm"]
        self.overflow_mm: float = station["well.overflow_mm"]
        self.level_mm: float = station["levels.stop_mm"] if level_mm is None else level_mm
        self.max_level_mm = self.level_mm
        self._first_level_mm: float = self.level_mm
        self.inflow_m3 = self.overflow_m3 = 0.0

    @property
    def storage_change_m3(self) -> float:
        return (self.level_mm - self._first_level_mm) / self.mm_per_m3

    def advance(self, seconds: float, inflow: float, pumping: float) -> tuple[float, float]:
        """Flows are m3/min. Returns the volume pumped and the seconds spent drawing air.

        At the intake a pump takes only what arrives, with air for the rest.
        """
        minutes = seconds / 60
        self.inflow_m3 += inflow * minutes
        pumped_m3, dry_s = pumping * minutes, 0.0
        level = self.level_mm + (inflow - pumping) * minutes * self.mm_per_m3
        if level < self.intake_mm:
            missing_m3 = (self.intake_mm - level) / self.mm_per_m3
            pumped_m3 -= missing_m3
            dry_s = missing_m3 / (pumping - inflow) * 60
            level = self.intake_mm
        elif level > self.max_level_mm:
            if level > self.overflow_mm:
                self.overflow_m3 += (level - self.overflow_mm) / self.mm_per_m3
                level = self.overflow_mm
            self.max_level_mm = level
        self.level_mm = level
        return pumped_m3, dry_s
