"""The rules and tables of design practice. Flows are m3/min."""

import math
from typing import NamedTuple

PEOPLE_PER_HOME = 4
M3_PER_PERSON_DAY = 0.27
SLOWEST_M_S, BEST_M_S, FASTEST_M_S = 0.6, 1.5, 3.0
SWITCH_GAP_MM, SENSOR_GAP_MM = 200, 100

GP_FLOWS = ((2, 0.04), (4, 0.06), (7, 0.08))
"""(up to this many homes, the flow required)"""
GRINDER_FLOW, GRINDER_KW = 0.04, 0.75
GRINDER_HEAD_M = {50: 15, 60: 26}
GRINDER_LEVELS_MM = {"stop_mm": 330, "start_mm": 530, "high_mm": 780}
TANK_DEPTHS_M = ((0.6, 1.7), (0.9, 2.0), (1.2, 2.3))
"""(up to this cover over the inlet, the depth of an FRP tank)"""

CONTRACT_KW = {
    **{0.4: (1, 1), 0.75: (1, 2), 1.5: (2, 4), 2.2: (3, 6), 3.7: (5, 9)},
    **{5.5: (7, 13), 7.5: (9, 17), 11: (13, 25), 15: (17, 33), 22: (25, 46)},
}
"""By motor, for a limit of one and of two."""
MOTOR_MARGIN = 1.15
"""Of a motor's rating over a volute pump's shaft power."""
INPUT_PER_OUTPUT = 1.25
MOTOR_SHARES = (1.0, 1.0, 0.95, 0.95, 0.9, 0.9)
"""Of each further motor's input, towards the contract."""
CONTRACT_BANDS = ((6, 1.0), (14, 0.9), (30, 0.8), (math.inf, 0.7))
"""(the next so many kW of that sum, the share of them that counts)"""
LOW_VOLTAGE_KW = 50
"""A low-voltage contract is for less than this."""


class Bore(NamedTuple):
    mm: int
    least_flow: float
    most_flow: float
    manhole_mm: int
    h1_mm: int
    h2_mm: int


BORES = (
    Bore(50, 0.10, 0.40, 900, 700, 450),
    Bore(65, 0.30, 0.70, 1200, 750, 500),
    Bore(80, 0.50, 1.00, 1500, 900, 550),
    Bore(100, 0.70, 1.60, 1500, 900, 700),
    Bore(150, 1.60, 3.60, 1800, 1250, 950),
)


def peak_ratio(people: float) -> float:
    return max(190 * math.pow(people, -0.7), 2.5)


def design_inflow(people: float) -> float:
    return (0.30 * peak_ratio(people) + 0.03) * people / 1440


def gp_flow(homes: int, inflow: float) -> float:
    return next((flow for most, flow in GP_FLOWS if homes <= most), inflow)


def counted_pumps(mode: str, limit: int = 2) -> int:
    """Those that make up the design flow."""
    return limit if mode == "parallel_alternate" else 1


def contract_kw(motor_kw: float, limit: int) -> int:
    """By the tariff's rule, which gives every figure of CONTRACT_KW and goes on beyond it."""
    left, contract = motor_kw * INPUT_PER_OUTPUT * sum(MOTOR_SHARES[:limit]), 0.0
    for band, share in CONTRACT_BANDS:
        contract += min(left, band) * share
        left -= min(left, band)
    return max(math.floor(contract + 0.5), 1)


def working_volume_m3(interval_min: float, inflow: float, pump: float) -> float:
    if inflow >= pump / 2:
        return interval_min * pump / 4
    return interval_min * inflow * (pump - inflow) / pump


def emergency_volume_m3(people: float) -> float:
    return M3_PER_PERSON_DAY * people * 2 / 24


def circle_m2(diameter_mm: float) -> float:
    return math.pi * (diameter_mm / 2000) ** 2


def velocity_m_s(flow: float, bore_mm: float) -> float:
    return flow / 60 / circle_m2(bore_mm)


def main_for(flow: float, sizes_mm: tuple[int, ...]) -> int:
    """The narrowest in which the flow is not too fast."""
    return next((mm for mm in sizes_mm if velocity_m_s(flow, mm) <= BEST_M_S), sizes_mm[-1])


def bore_for(flow: float) -> Bore:
    return max((bore for bore in BORES if bore.least_flow <= flow), default=BORES[0])


def pump_bore_mm(flow: float, velocity: float) -> float:
    return 146 * math.sqrt(flow / velocity)


def tank_depth_m(cover_m: float) -> float | None:
    return next((depth for most, depth in TANK_DEPTHS_M if round(cover_m, 3) <= most), None)


def motor_size_kw(kw: float) -> float | None:
    return next((size for size in CONTRACT_KW if size >= kw), None)


def needs_leak_sensor(bore_mm: float, motor_kw: float) -> bool:
    return bore_mm >= 65 and motor_kw >= 2.2


def water_hammer_limits(rural: bool) -> tuple[int, int, int]:
    """Total head, static head and length of main, in m, from which it needs a study."""
    return (30, 20, 500) if rural else (20, 10, 300)


def running_at_once(pumps: int) -> int:
    """On a shared main. Practice gives figures up to 80 pumps."""
    for running, most in enumerate((1, 5, 12, 20, 29, 40), 1):
        if pumps <= most:
            return running
    return 6 + math.ceil((pumps - 40) / 10)
