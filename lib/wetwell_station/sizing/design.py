"""The second half of the sheet, the well and its levels, and the station that results."""

import math
from dataclasses import dataclass, replace
from typing import Any

from wetwell import signals
from wetwell.settings import MODES
from wetwell_station.errors import InputError
from wetwell_station.language import tr
from wetwell_station.sizing import rules
from wetwell_station.sizing.duty import Duty, Head, find_duty, find_head, find_motor_kw
from wetwell_station.sizing.sheet import Sheet
from wetwell_station.sizing.site import Site
from wetwell_station.station import Station, make_station

TANK_MM = 900
INLET_PIPE_M = 0.1
GP_INTAKE_MM, GP_STOP_MM, GRINDER_INTAKE_MM = 100, 200, 150
SUBMERGENCE_MM = 350  # of a manhole pump's intake, at the stop level
HIGH_ABOVE_MM = 200
GRINDER_BORE_MM = 32
SMALL_MOTOR_KW = 7.5  # above it the start interval is longer
FREEBOARD_MM = 100


@dataclass(frozen=True)
class Design:
    sheet: Sheet
    station: Station


@dataclass(frozen=True)
class Well:
    diameter_mm: int
    intake_mm: int
    levels: dict[str, int]
    depth_mm: int

    @property
    def top_mm(self) -> int:
        """Where emergency storage begins."""
        return self.levels.get("lag_start_mm", self.levels["start_mm"])


def size(site: Site) -> Design:
    """A positive-displacement grinder is tried first, where it is asked for or could be usual."""
    duty = find_duty(site, Sheet(), grinder=False)
    asked = site.pump == "positive_displacement"
    if not (asked or (duty.gp and not site.pump)):
        return _centrifugal(site, duty.gp)
    design, why_not = _grinder(replace(site, kind="gp"))
    if design and (
        asked or (duty.mode == "simplex" and not (site.flow or site.sensor or site.motor))
    ):
        return design
    design = _centrifugal(site, duty.gp)
    if why_not:
        words = tr("A positive-displacement grinder does not suit: {why}.", why=why_not)
        design.sheet.warnings.insert(0, words)
    return design


def _grinder(site: Site) -> tuple[Design | None, str]:
    sheet = Sheet()
    duty = find_duty(site, sheet, grinder=True)
    if duty.required > duty.flow * duty.sharing:
        return None, tr(
            "it moves 0.04 m³/min, and {flow:.3f} is required", flow=duty.required / duty.sharing
        )
    depth_m = _standard_depth_m(site, sheet)
    if not depth_m:
        return None, tr("its tank takes an inlet with 1.2 m of cover at most")
    diameter_mm = site.diameter or TANK_MM
    well = Well(diameter_mm, GRINDER_INTAKE_MM, rules.GRINDER_LEVELS_MM, round(depth_m * 1000))
    head = find_head(site, sheet, duty, site.ground - depth_m + well.top_mm / 1000)
    rating_m = rules.GRINDER_HEAD_M[site.hz]
    if head.total_m > rating_m:
        why = tr("the head is {head:.1f} m, and it gives {most} m at {hz} Hz")
        return None, why.format(head=head.total_m, most=rating_m, hz=site.hz)
    motor_kw = find_motor_kw(site, sheet, duty, head.total_m, grinder=True)
    _working_mm(sheet, duty, motor_kw, diameter_mm)
    _leak_sensor(sheet, GRINDER_BORE_MM, motor_kw)
    pumps = {"type": "positive_displacement", "motor_kw": motor_kw, "head_m": rating_m}
    return _finish(site, sheet, duty, well, head, pumps, "diaphragm"), ""


def _centrifugal(site: Site, gp: bool, likely_kw: float = 0) -> Design:
    sheet = Sheet()
    duty = find_duty(site, sheet, grinder=False)
    sensor = site.sensor or ("floats" if gp else "pressure")
    if gp:
        # The tank's depth sets the head, which sets the motor, and a large one deepens the tank.
        well = _tank(site, sheet, duty, site.motor or likely_kw)
        lifts_from_mm = well.top_mm if duty.sharing == 2 else well.levels["start_mm"]
        head = find_head(site, sheet, duty, site.ground - (well.depth_mm - lifts_from_mm) / 1000)
        motor_kw = find_motor_kw(site, sheet, duty, head.total_m, grinder=False)
        if motor_kw > SMALL_MOTOR_KW and not (site.motor or likely_kw):
            return _centrifugal(site, gp, motor_kw)
        _leak_sensor(sheet, rules.pump_bore_mm(duty.flow, 1.5), motor_kw)
    else:
        h4_m = site.h4 if MODES[duty.mode][1] == 2 else 0
        head = find_head(site, sheet, duty, site.inlet - h4_m)
        motor_kw = find_motor_kw(site, sheet, duty, head.total_m, grinder=False)
        well = _manhole(site, sheet, duty, motor_kw, round(h4_m * 1000))
    pumps = {
        "type": "centrifugal",
        "motor_kw": motor_kw,
        "head_m": max(round(head.total_m, 2), 0.5),
    }
    return _finish(site, sheet, duty, well, head, pumps, sensor)


def _standard_depth_m(site: Site, sheet: Sheet) -> float | None:
    cover_m = site.ground - site.inlet - INLET_PIPE_M
    rule = f"{site.ground:g} − {site.inlet:g} − {INLET_PIPE_M}"
    return rules.tank_depth_m(sheet.step("cover_m", tr("Cover over the inlet"), rule, cover_m, "m"))


def _working_mm(sheet: Sheet, duty: Duty, motor_kw: float, diameter_mm: int) -> float:
    """The depth that keeps the start interval, at the design inflow and at any other."""
    minutes, flow = 6 if motor_kw <= SMALL_MOTOR_KW else 10, duty.flow * duty.sharing
    rule = tr("6 min up to 7.5 kW, 10 min above")
    sheet.step("interval_min", tr("Start interval, T"), rule, minutes, "min")
    volume = rules.working_volume_m3(minutes, duty.inflow, flow)
    rule = "T Q / 4" if duty.inflow >= flow / 2 else "T Qin (Q − Qin) / Q"
    sheet.step("working_volume_m3", tr("Working volume, V"), f"{rule}; Q = {flow:g}", volume, "m³")
    area = rules.circle_m2(diameter_mm)
    h3 = sheet.step("h3_m", tr("Its depth, h3"), f"V / A; A = {area:.3f}", volume / area, "m")
    pumps = MODES[duty.mode][0]
    any_inflow = minutes * duty.flow / 4 / pumps / area
    if any_inflow > h3:
        title = tr("Depth that keeps the interval at any inflow, h5")
        sheet.step("h5_m", title, f"T Qp / (4 × {pumps} A)", any_inflow, "m")
    return 1000 * max(h3, any_inflow)


def _tank(site: Site, sheet: Sheet, duty: Duty, motor_kw: float) -> Well:
    diameter_mm, gap = site.diameter or TANK_MM, rules.SWITCH_GAP_MM
    working_mm = _working_mm(sheet, duty, motor_kw, diameter_mm)
    step_mm = max(_up(working_mm / duty.sharing, 10), gap)
    levels = {"stop_mm": GP_STOP_MM, "start_mm": GP_STOP_MM + step_mm}
    if MODES[duty.mode][1] == 2:
        levels["lag_start_mm"] = levels["start_mm"] + (step_mm if duty.sharing == 2 else gap)
    top_mm = max(levels.values())
    levels["high_mm"] = top_mm + HIGH_ABOVE_MM
    storage_mm = rules.emergency_volume_m3(duty.people or 0) / rules.circle_m2(diameter_mm) * 1000
    above_mm = max((site.ground - site.inlet) * 1000, storage_mm + FREEBOARD_MM)
    standard_mm = round((_standard_depth_m(site, sheet) or 0) * 1000)
    depth_mm = max(standard_mm, _up(top_mm + above_mm, 100))
    if depth_mm != standard_mm:
        sheet.warnings.append(
            tr("No standard FRP tank fits. This one is deeper, or needs a wider --diameter.")
        )
    return Well(diameter_mm, GP_INTAKE_MM, levels, depth_mm)


def _manhole(site: Site, sheet: Sheet, duty: Duty, motor_kw: float, h4_mm: int) -> Well:
    bore = next((each for each in rules.BORES if each.mm == site.bore), rules.bore_for(duty.flow))
    narrow, wide = (rules.pump_bore_mm(duty.flow, velocity) for velocity in (3.5, 1.5))
    rule = f"146 √(Qp / V) = {narrow:.0f}–{wide:.0f}; V = 3.5–1.5 m/s"
    sheet.step("pump_bore_mm", tr("Bore of the pump"), rule, bore.mm, "mm")
    _leak_sensor(sheet, bore.mm, motor_kw)
    diameter_mm = site.diameter or bore.manhole_mm
    rule = tr("as given") if site.diameter else tr("by table, for two pumps of that bore")
    sheet.step("manhole_mm", tr("Manhole"), rule, diameter_mm, "mm")
    h2_mm = round(site.h2 * 1000) if site.h2 else bore.h2_mm
    span_mm = max(h2_mm, _up(_working_mm(sheet, duty, motor_kw, diameter_mm), 10))
    levels = {"stop_mm": bore.h1_mm, "start_mm": bore.h1_mm + span_mm}
    if h4_mm:
        levels["lag_start_mm"] = levels["start_mm"] + h4_mm
    top_mm = max(levels.values())
    levels["high_mm"] = top_mm + HIGH_ABOVE_MM
    rule = f"h1 + max(h2, h3, h5) + h4 = {bore.h1_mm / 1000} + {span_mm / 1000} + {h4_mm / 1000}"
    sheet.step("depth_below_inlet_m", tr("Depth below the inlet"), rule, top_mm / 1000, "m")
    depth_mm = top_mm + round((site.ground - site.inlet) * 1000)
    return Well(diameter_mm, bore.h1_mm - SUBMERGENCE_MM, levels, depth_mm)


def _leak_sensor(sheet: Sheet, bore_mm: float, motor_kw: float) -> None:
    needed = rules.needs_leak_sensor(bore_mm, motor_kw)
    sheet.step("leak_sensor", tr("Leak sensor required"), tr("from 65 mm and 2.2 kW"), needed)


def _finish(
    site: Site, sheet: Sheet, duty: Duty, well: Well, head: Head, pumps: dict[str, Any], sensor: str
) -> Design:
    rule = f"{site.ground:g} − {well.depth_mm / 1000:g}"
    sheet.step("floor_m", tr("Floor"), rule, round(site.ground - well.depth_mm / 1000, 3), "m")
    titles = {"stop_mm": tr("Stop level"), "start_mm": tr("Start level")}
    titles |= {"lag_start_mm": tr("Lag start level"), "high_mm": tr("High level")}
    for key, level_mm in well.levels.items():
        sheet.step(key, titles[key], tr("above the floor"), level_mm, "mm")
    _emergency_storage(sheet, duty, well)
    table: dict[str, Any] = {
        "name": site.name,
        "mode": duty.mode,
        "site": {"inflow_m3_min": round(duty.inflow, 4)}
        | ({"people": duty.people} if duty.people else {}),
        "well": {"diameter_mm": well.diameter_mm, "intake_mm": well.intake_mm},
        "well.overflow_mm": well.depth_mm - FREEBOARD_MM * duty.gp,
        "levels": well.levels,
        "level_sensor": {"type": sensor},
        "pumps": pumps | {"flow_m3_min": duty.flow},
        "inputs": {"leak": sheet.value("leak_sensor")},
        "panel": {"backup_relay": True, "hard_wired_hand": True},
    }
    if sensor in ("pressure", "bubbler"):
        table["level_sensor.range_mm"] = _up(well.depth_mm + 500, 1000)
    # The head of two pumps together is not one pump's duty point, which [force_main] goes with.
    if duty.sharing == 1:
        table["force_main"] = head.force_main
    try:
        station = make_station(table, "the station as sized")
    except InputError as error:
        raise InputError(f"{error}. Check the options that lead to it.") from None
    rule = tr("as given") if sensor == site.sensor else tr("usual for this kind of station")
    sheet.step("level_input", tr("Level input"), rule, sensor)
    _contacts(sheet, station)
    return Design(sheet, station)


def _contacts(sheet: Sheet, station: Station) -> None:
    """Read back from the station, so that it expects none that the sheet does not show."""
    fitted = signals.named(signals.INPUT_NAMES, signals.fitted_inputs(station.settings))
    kinds = (name.partition("_")[2] if signals.place(name)[0] else name for name, _ in fitted)
    sheet.step("contacts", tr("Contacts to wire"), ", ".join(dict.fromkeys(kinds)), len(fitted))


def _emergency_storage(sheet: Sheet, duty: Duty, well: Well) -> None:
    depth_m = (well.depth_mm - FREEBOARD_MM - well.top_mm) / 1000
    held = rules.circle_m2(well.diameter_mm) * depth_m
    sheet.step("storage_m3", tr("Emergency storage"), f"A × {depth_m:g}", held, "m³")
    if duty.people:
        needed = rules.emergency_volume_m3(duty.people)
        title = tr("Two hours of mean flow")
        sheet.step("emergency_volume_m3", title, "0.27 P × 2 / 24", needed, "m³")
        if held < needed:
            sheet.warnings.append(
                tr("The well holds less than two hours of mean flow. The sewer must hold the rest.")
            )


def _up(value: float, step: int) -> int:
    return math.ceil(round(value / step, 6)) * step
