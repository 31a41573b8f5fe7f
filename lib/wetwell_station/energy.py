"""What a pump draws from the supply. Nothing here is metered: every figure is an estimate."""

KW_PER_M3_S_AND_M = 9.8
"""Water's weight, as the design rules round it."""
ASSUMED_PUMP_EFFICIENCY = 0.50
"""With no maker's curve. Small sewage pumps give efficiency away to pass solids."""
MOTOR_EFFICIENCY = 0.80
"""Assumed for every motor: a maker's pump curve stops at the shaft."""
LEAST_LOAD = 0.50
"""With no curve, a motor is taken to carry this share of its rating at least. Vortex and grinder
pumps are far less efficient than the figure above, and their large motors are the sign of it."""


def water_kw(flow_m3_min: float, head_m: float) -> float:
    return KW_PER_M3_S_AND_M * flow_m3_min / 60 * head_m


def assumed_shaft_kw(flow_m3_min: float, head_m: float, motor_kw: float) -> float:
    """At the assumed efficiency, kept between half the motor's rating and all of it."""
    shaft_kw = water_kw(flow_m3_min, head_m) / ASSUMED_PUMP_EFFICIENCY
    return min(max(shaft_kw, LEAST_LOAD * motor_kw), motor_kw)


def input_kw(flow_m3_min: float, head_m: float, motor_kw: float) -> float:
    """The electrical power of one running pump whose curve is not known."""
    return assumed_shaft_kw(flow_m3_min, head_m, motor_kw) / MOTOR_EFFICIENCY
