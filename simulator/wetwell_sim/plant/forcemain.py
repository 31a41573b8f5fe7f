"""The water that stands in the force main, which a failed check valve lets back into the well."""

import math

from wetwell_station.station import Station

DEFAULT_SHARE = 1 / 3
"""Of the volume between the stop and start levels, where the file describes no main."""


class ForceMain:
    def __init__(self, station: Station) -> None:
        if station["force_main.length_m"] is None:
            depth_m = (station["levels.start_mm"] - station["levels.stop_mm"]) / 1000
            self._full_m3: float = DEFAULT_SHARE * depth_m * station.area_m2
        else:
            bore_m = station["force_main.diameter_mm"] / 1000
            self._full_m3 = math.pi / 4 * bore_m**2 * station["force_main.length_m"]
        self.held_m3 = self._full_m3
        self.returned_m3 = 0.0

    def backflow(self, leak: float, pumping: float) -> float:
        """In m3/min. An empty main gives back only what is being pumped into it."""
        return leak if self.held_m3 > 1e-9 else min(leak, pumping)

    def empty_in_ms(self, backflow: float, pumping: float) -> float:
        return self.held_m3 / (backflow - pumping) * 60000 if backflow > pumping else math.inf

    def exchange(self, pumped_m3: float, returned_m3: float) -> None:
        self.returned_m3 += returned_m3
        self.held_m3 = min(max(self.held_m3 + pumped_m3 - returned_m3, 0), self._full_m3)
