"""Decides the unit and the kind of a record's figures, and says what it had to assume."""

import re
from itertools import pairwise

from wetwell_sim.inflow.figures import split_figure
from wetwell_sim.inflow.layout import Layout
from wetwell_sim.inflow.mending import Reading
from wetwell_sim.inflow.table import Row, Table
from wetwell_sim.inflow.units import FlowUnit, Unit, VolumeUnit, find_unit, parse_unit
from wetwell_station.errors import InputError

KINDS = ("rate", "volume", "total")

# A title may also quote a pump's rating, so its unit counts only if labelled or in brackets.
_UNIT_IN_TITLE = re.compile(r"(?:\bunits?\b|単位|[(\[])\W*([^\d\s][^)\]]*)", re.IGNORECASE)
_METER_WORD = re.compile(
    r"cumul|totali[sz]|running|(?<![a-z])meter(?!s)|reading|counter|index|累計|累積|指示|指針|検針",
    re.IGNORECASE,
)
_SUM_WORD = re.compile(r"total|積算", re.IGNORECASE)  # over an interval, or since the meter began
_INTERVAL_WORD = re.compile(r"hourly|daily|monthly|interval|日計|日量|時間", re.IGNORECASE)
_VOLUME_WORD = re.compile(r"vol|quantity|amount|流入量|水量", re.IGNORECASE)
_ROWS_TO_SUSPECT_A_METER = 4


def stated_unit(table: Table, layout: Layout, rows: list[Row], notes: list[str]) -> Unit | None:
    """From the heading or beside the figures, which must agree, or else from a title."""
    unit = find_unit(layout.flow.heading)
    for row in rows:
        figure = split_figure(row.cell(layout.flow.index))
        if figure and figure[1]:
            beside = parse_unit(figure[1])
            # A rate beside the figures says more than a heading's bare m3.
            refined = isinstance(unit, VolumeUnit) and isinstance(beside, FlowUnit)
            if unit and beside.name != unit.name and not refined:
                raise table.error(
                    row, f"this flow is in {beside.name}, not {unit.name}. Use one unit throughout."
                )
            unit = beside
    phrases = _UNIT_IN_TITLE.findall("\n".join(" ".join(row.cells) for row in layout.titles))
    titled = {each for phrase in phrases if (each := find_unit(phrase))}
    rates = {each for each in titled if isinstance(each, FlowUnit)}
    if isinstance(unit, VolumeUnit) and len(rates) == 1:
        notes.append(
            f"Took the unit from the title, though {layout.flow} is in {unit.name}. "
            f"For volumes, give --inflow-unit '{unit.name}'."
        )
        return rates.pop()
    choices = rates or titled
    return unit or (choices.pop() if len(choices) == 1 else None)


def check_gallon(source: str, unit: Unit, notes: list[str]) -> None:
    if unit.gallon == "either":
        american, imperial = (
            re.sub(r"[kM]?gal", rf"{nation} \g<0>", unit.name) for nation in ("US", "imp")
        )
        raise InputError(
            f"{source}: {unit.name} could be in US or imperial gallons, which differ by 20 %. "
            f"Give --inflow-unit '{american}' or '{imperial}'."
        )
    if unit.gallon:
        notes.append(
            "Took the gallons as US gallons. For imperial ones, which are 20 % larger, "
            f"give --inflow-unit '{unit.name.replace('US', 'imp')}'."
        )


def check_kind(source: str, kind: str, unit: Unit | None) -> None:
    if kind == "rate" and isinstance(unit, VolumeUnit):
        raise InputError(
            f"{source}: {unit.name} is a volume, but --inflow-kind is rate. "
            "Give --inflow-unit, such as m3/h."
        )
    if isinstance(unit, FlowUnit) and (
        kind == "total" or (kind == "volume" and not unit.per_interval)
    ):
        raise InputError(
            f"{source}: {unit.name} is a rate, but --inflow-kind is {kind}. "
            "Give --inflow-unit, such as m3."
        )


def infer_kind(
    table: Table,
    layout: Layout,
    unit: Unit | None,
    readings: list[Reading],
    scaled: bool,
    notes: list[str],
) -> str:
    """The heading and the run of the figures must agree. `scaled` figures need no unit."""
    if isinstance(unit, FlowUnit):
        return "rate"
    heading = layout.flow.heading
    changes = [b.flow - a.flow for a, b in pairwise(readings) if b.flow != a.flow]
    falls = sum(change < 0 for change in changes)
    climbs = 4 * falls <= len(changes)
    meter, summed = _METER_WORD.search(heading), _SUM_WORD.search(heading)
    if climbs and changes and (meter or (summed and not _INTERVAL_WORD.search(heading))):
        # "Total flow" with no unit may as well be the sum of several rates.
        if unit or meter:
            notes.append("Read the figures as a running total. If not, give --inflow-kind.")
            return "total"
    elif unit and not (scaled or climbs or meter) and _names_an_amount(heading):
        notes.append("Read each figure as the volume of one interval. If not, give --inflow-kind.")
        return "volume"
    if unit and not scaled:
        raise InputError(
            f"{table.source}: cannot tell what {layout.flow} measures, in {unit.name}. Give "
            "--inflow-kind volume for the volume of each interval, or --inflow-kind total for a "
            "meter's running total. For a rate, give --inflow-unit, such as m3/h, or --inflow-mean."
        )
    if unit or meter or (climbs and changes and len(readings) >= _ROWS_TO_SUSPECT_A_METER):
        notes.append(
            "Read the figures as rates. If not, give --inflow-kind volume or --inflow-kind total."
        )
    return "rate"


def _names_an_amount(heading: str) -> bool:
    words = _SUM_WORD, _INTERVAL_WORD, _VOLUME_WORD
    return any(word.search(heading) for word in words)
