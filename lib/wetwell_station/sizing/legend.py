"""What lets a sheet be filed by itself: the inputs, and the meaning of each symbol."""

import re
from typing import NamedTuple

from wetwell_station.language import tr
from wetwell_station.sizing.sheet import Sheet, Step
from wetwell_station.sizing.site import Site


class Symbol(NamedTuple):
    symbol: str
    meaning: str
    unit: str


def inputs(site: Site) -> list[Step]:
    """Each that has a value, with its option in the formula's place."""
    words = {
        "ground": (tr("Ground elevation"), "m"),
        "inlet": (tr("Invert of the inlet"), "m"),
        "outlet": (tr("Invert of the outlet"), "m"),
        "length": (tr("Length of the main"), "m"),
        "summit": (tr("Invert at the summit"), "m"),
        "summit_at": (tr("Distance to the summit"), "m"),
        "homes": (tr("Homes served"), ""),
        "people": (tr("People, P"), ""),
        "inflow": (tr("Design inflow, Qin"), "m³/min"),
        "kind": (tr("Kind of station"), ""),
        "mode": (tr("Mode"), ""),
        "pumps": (tr("Pumps fitted, N"), ""),
        "limit": (tr("Pumps that may run at once"), ""),
        "pump": (tr("Type of pump"), ""),
        "sensor": (tr("Level input"), ""),
        "flow": (tr("Flow asked of one pump"), "m³/min"),
        "bore": (tr("Bore of the pump"), "mm"),
        "motor": (tr("Motor"), "kW"),
        "start_interval": (tr("Start interval, T"), "min"),
        "main": (tr("Bore of the main"), "mm"),
        "roughness": (tr("Hazen-Williams coefficient"), ""),
        "other_losses": (tr("Other losses"), "m"),
        "diameter": (tr("Diameter of the well"), "mm"),
        "h2": (tr("Least depth from stop to start"), "m"),
        "h4": (tr("Step up to each lag start level"), "m"),
        "hz": (tr("Supply frequency"), "Hz"),
    }
    choices = {"gp": tr("GP unit"), "manhole": tr("manhole pump")}
    choices |= {
        "centrifugal": tr("centrifugal"),
        "positive_displacement": tr("positive displacement"),
    }
    found = [
        Step(key, title, "--" + key.replace("_", "-"), choices.get(value, value), unit)
        for key, (title, unit) in words.items()
        if (value := getattr(site, key)) is not None
    ]
    if site.rural:
        found.append(Step("rural", tr("Limits for water hammer"), "--rural", tr("rural"), ""))
    return found


def symbols(sheet: Sheet) -> list[Symbol]:
    """Those that this sheet uses."""
    every = (
        Symbol("P", tr("People served"), ""),
        Symbol("R", tr("Peak flow over mean flow"), ""),
        Symbol("N", tr("Pumps that take turns"), ""),
        Symbol("Qin", tr("Peak flow into the well"), "m³/min"),
        Symbol("Qp", tr("Flow of one pump, at the design flow"), "m³/min"),
        Symbol("Q1", tr("Flow of a pump that runs alone"), "m³/min"),
        Symbol("Q", tr("Design flow: that of the duty pumps together"), "m³/min"),
        Symbol("v", tr("Velocity at the pump's outlet"), "m/s"),
        Symbol("a", tr("Cross-section of the main"), "m²"),
        Symbol("D", tr("Bore of the main"), "m"),
        Symbol("L", tr("Length of the main"), "m"),
        Symbol("C", tr("Hazen-Williams coefficient"), ""),
        Symbol("H", tr("Static head, friction and other losses together"), "m"),
        Symbol("η", tr("Efficiency assumed of the pump"), ""),
        Symbol("Ps", tr("Most shaft power at any duty point"), "kW"),
        Symbol("T", tr("Least time from one start of a motor to its next"), "min"),
        Symbol("V", tr("Volume that keeps the start interval"), "m³"),
        Symbol("A", tr("Plan area of the well"), "m²"),
        Symbol("h1", tr("Depth below the stop level"), "m"),
        Symbol("h2", tr("Least depth from stop to start"), "m"),
        Symbol("h3", tr("Depth of the working volume"), "m"),
        Symbol("h4", tr("Step up to each lag start level"), "m"),
        Symbol("h5", tr("Depth that keeps the interval at any inflow"), "m"),
    )
    text = " ".join(f"{step.title} {step.formula}" for step in sheet.steps)
    # The article is not the area, which only ever follows a number.
    used = set(re.findall(r"[A-Za-z]\w*|η", re.sub(r"(?<!\d )\ba\b", "", text), re.ASCII))
    return [each for each in every if each.symbol in used]
