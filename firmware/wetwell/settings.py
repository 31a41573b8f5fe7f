"""The settings, and what follows from them.

Validation on the host and on the board, `wetwell init` and the settings reference all read this
table. The unit is the end of the key. Levels are millimetres above the floor.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Settings = dict[str, Any]

REQUIRED = "required"
DERIVED = "derived"  # worked out from the rest of the station: see validate.py
FLAG = (False, True)
TEXT = ()

MOST_PUMPS = 6
PUMP_NAMES = tuple("pump%d" % (index + 1) for index in range(MOST_PUMPS))
# mode: (pumps, limit), unless `pumps.count` and `pumps.limit` say otherwise
MODES = {
    "simplex": (1, 1),
    "parallel_alternate": (2, 2),
    "single_alternate": (2, 1),
    "emergency_parallel": (2, 2),
}

# (key, allowed, default, help). Allowed is a numeric range, a choice of words, FLAG or TEXT.
# A range of whole numbers takes whole numbers. A default of None means "not used".
# fmt: off
SETTINGS: "tuple[tuple[str, tuple[Any, ...], Any, str], ...]" = (
    ("format", (1, 1), 1, "Version of this file's layout"),
    ("name", TEXT, REQUIRED, "Name in reports and logs"),
    ("mode", ("simplex", "parallel_alternate", "single_alternate", "emergency_parallel"), REQUIRED,
     "How the pumps share the work"),

    ("site.people", (1, 20000), None, "People served, for the review and the simulator"),
    ("site.inflow_m3_min", (0.001, 20.0), None, "Design inflow, for the review"),

    ("well.diameter_mm", (300, 10000), REQUIRED, "Inside diameter"),
    ("well.intake_mm", (0, 10000), REQUIRED, "Below this a pump draws air"),
    ("well.overflow_mm", (300, 20000), REQUIRED, "Sewage escapes at this level"),
    ("well.inlet_mm", (1, 20000), None, "Invert of the incoming sewer, for the simulator"),
    ("well.sewer_m3", (0.0, 10000.0), 0.0, "What that sewer holds between inlet and overflow"),

    ("levels.stop_mm", (1, 20000), REQUIRED, "Pumps stop"),
    ("levels.start_mm", (1, 20000), REQUIRED, "The lead pump starts"),
    ("levels.lag_start_mm", (1, 20000), None, "The second pump joins; if unset, at the high level"),
    ("levels.lag_step_mm", (25, 5000), DERIVED,
     "From one lag pump's start to the next; by default as from start to lag start"),
    ("levels.high_mm", (1, 20000), REQUIRED, "High-water alarm; the high float hangs here"),
    ("levels.low_mm", (1, 20000), None, "Low-level cut-out"),

    ("level_sensor.type", ("pressure", "bubbler", "floats", "diaphragm"), REQUIRED,
     "Kind of level input"),
    ("level_sensor.range_mm", (300, 20000), None, "Span of a 4-20 mA sensor, which needs it"),
    ("level_sensor.zero_mm", (-2000, 10000), 0, "Level at which it gives 4 mA"),
    ("level_sensor.high_float", FLAG, True, "A high float or alarm switch is fitted"),
    ("level_sensor.stop_float", FLAG, True, "With floats: one is fitted at the stop level"),
    ("level_sensor.low_float", FLAG, False, "The cut-out is a float at levels.low_mm"),
    ("level_sensor.backup_run_s", (0, 3600), DERIVED,
     "One pump's run after the high float drops; by default to the stop level with no inflow"),
    ("level_sensor.mismatch_mm", (50, 1000), 150, "How far sensor and high float may disagree"),
    ("level_sensor.credible_s", (10, 3600), 120, "Good readings needed after a sensor fault"),
    ("level_sensor.prove_float_days", (1, 365), None,
     "With a sensor: let the water lift the high float this often, to prove it"),
    ("level_sensor.purge_every_h", (1, 720), None, "Time between purges of a bubbler"),
    ("level_sensor.purge_s", (1, 30), 5, "Length of a purge"),

    ("pumps.count", (1, MOST_PUMPS), DERIVED, "Pumps in the well; by default the mode's"),
    ("pumps.limit", (1, MOST_PUMPS), DERIVED, "Most that may run at once; by default the mode's"),
    ("pumps.type", ("centrifugal", "positive_displacement"), REQUIRED, "Kind of pump"),
    ("pumps.motor_kw", (0.1, 75.0), REQUIRED, "Rating of each motor"),
    ("pumps.rated_a", (0.1, 500.0), None, "Full-load current of each motor"),
    ("pumps.current_range_a", (0.1, 2000.0), DERIVED,
     "Current at which a motor's transducer gives 20 mA; by default twice pumps.rated_a"),
    ("pumps.flow_m3_min", (0.005, 20.0), REQUIRED, "Flow of one pump at its duty point"),
    ("pumps.head_m", (0.5, 150.0), REQUIRED, "Head at the duty point"),
    ("pumps.leak", ("major", "minor"), "major", "Whether a leak stops the pump"),
    ("pumps.lead", ("alternate", "least_hours") + PUMP_NAMES, "alternate",
     "Which pump starts a cycle"),
    ("pumps.start_interval_s", (30, 3600), DERIVED,
     "Start to start, per motor; by default 360 up to 7.5 kW and 600 above"),
    ("pumps.interval_override", FLAG, True, "High water may start a resting pump"),
    ("pumps.max_run_min", (5, 1440), DERIVED,
     "Longest normal run; by default thrice the time to empty a full well, and 60 at least"),
    ("pumps.retry_h", (1, 48), 4, "Time until a suspect pump is tried again"),
    ("pumps.commissioned_m3_min", (0.005, 20.0), None,
     "One pump's flow when new; if unset, the first that the controller measures"),
    ("pumps.low_flow_percent", (0, 90), 80, "Alarm below this share of that flow; 0 is never"),
    ("pumps.generator_limit", (0, MOST_PUMPS), 1, "Pump limit while the generator input is closed"),
    ("pumps.scum_run_on_s", (0, 600), 0, "Run on below the stop level, to clear the basin"),

    ("force_main.static_head_m", (0.0, 150.0), None, "Lift from the start level to the outlet"),
    ("force_main.length_m", (1.0, 20000.0), None, "Length of the main"),
    ("force_main.diameter_mm", (20, 1000), None, "Bore of the main"),
    ("force_main.hazen_williams_c", (60, 160), 110, "Roughness coefficient"),
    ("force_main.other_losses_m", (0.0, 20.0), 0.0, "Valves and bends, at one pump's rated flow"),

    ("inputs.thermal", FLAG, True, "Each pump has a winding protector contact"),
    ("inputs.leak", FLAG, True, "Each pump has a leak detector contact"),
    ("inputs.overload", FLAG, True, "Each pump has an overload relay contact"),
    ("inputs.earth_leakage", FLAG, False, "Each pump has an earth leakage breaker contact"),
    ("inputs.feedback", FLAG, True, "Each contactor has an auxiliary contact"),
    ("inputs.hand_off_auto", FLAG, True, "Each pump has a Hand/Off/Auto switch"),
    ("inputs.current", FLAG, False, "Each pump has a 4-20 mA current transducer"),
    ("inputs.mains", FLAG, True, "The panel has a mains-present contact"),
    ("inputs.button", FLAG, True, "The panel has a reset/silence button"),
    ("inputs.hold", FLAG, False, "The downstream station can ask for a hold"),
    ("inputs.generator", FLAG, False, "A contact closes while on the generator"),

    ("panel.backup_relay", FLAG, False, "The simulator wires the backup float relay too"),
    ("panel.hard_wired_hand", FLAG, False, "The simulator wires the Hand circuit too"),

    ("housekeeping.agitator_s", (0, 600), 0, "Agitator output at the start of a run"),
    ("housekeeping.max_retention_h", (1, 720), None, "Pump down after this long without pumping"),
    ("housekeeping.exercise_after_h", (1, 2160), None, "Exercise a pump idle for this long"),
    ("housekeeping.exercise_s", (3, 120), 10, "Length of an exercise run"),
    ("housekeeping.start_variation_mm", (0, 1000), 0, "Lower the start level by up to this much"),

    ("timing.stagger_s", (5, 60), 5,
     "Least time between the starts of two motors; with three pumps or more, their stops too"),
    ("timing.lag_join_s", (5, 600), 30,
     "On floats: time with the lag float up before a third pump joins, and each one after"),
    ("timing.changeover_s", (2, 30), 2, "Gap between one pump off and the next on"),
    ("timing.min_off_s", (5, 300), 20, "Least time off before an interval override"),
    ("timing.power_up_s", (10, 300), 10, "Hold on Auto starts after a boot or mains failure"),
    ("timing.power_up_spread_s", (0, 300), 20, "Most that a board adds to that hold"),
    ("timing.feedback_s", (2, 30), 2, "Time for a contactor to follow its command"),
    ("timing.no_fall_s", (60, 1800), 120, "Pumping without a fall before changing pumps"),
    ("timing.not_in_auto_min", (1, 1440), 30, "Time in Off or Hand before the alarm"),
    ("timing.silence_h", (1, 72), 12, "Time until a silenced buzzer sounds again"),
)
# fmt: on


def is_analogue(settings: "Settings") -> bool:
    return settings["level_sensor.type"] in ("pressure", "bubbler")


def lag_starts_mm(settings: "Settings") -> list[int]:
    """Where the second pump joins, and each further one that does so below the high level."""
    high, step = settings["levels.high_mm"], settings["levels.lag_step_mm"]
    levels = [settings["levels.lag_start_mm"] or high]
    while step and len(levels) + 1 < settings["pumps.limit"] and levels[-1] + step < high:
        levels.append(levels[-1] + step)
    return levels


def overdue_mm(settings: "Settings") -> int:
    """Halfway from the high level to the overflow: a high float still down here has failed."""
    return int(settings["levels.high_mm"] + settings["well.overflow_mm"]) // 2


def area_m2(settings: "Settings") -> float:
    diameter_m: float = settings["well.diameter_mm"] / 1000
    return 0.78539816 * diameter_m * diameter_m


def drawdown_ms_per_mm(settings: "Settings") -> int:
    """How long one pump takes to lower the level a millimetre with nothing flowing in."""
    flow: float = settings["pumps.flow_m3_min"]
    return round(60 * area_m2(settings) / flow)


def timed_run_mm(span_mm: int) -> int:
    """How much of the way from a float to the stop level is left once that float has dropped."""
    return span_mm - min(100, span_mm // 4)
