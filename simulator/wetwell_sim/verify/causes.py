"""Every reason for which harm does not fail a case. Harm with none of these is a failure."""

from typing import NamedTuple

from wetwell_station.language import tr

UNPREVENTABLE = "unpreventable"
"""No controller could have prevented it."""
OBLIGED = "obliged"
"""A rule that outranks the spill, and that a relay panel does not keep."""
EXCEPTION = "exception"
"""Two situations give the very same inputs and need opposite answers."""
SHARED = "shared"
"""After two faults, the relay panel spills as much."""


class Cause(NamedTuple):
    kind: str
    what: str
    remedy: str
    looks_like: str = ""
    """For an exception, the other situation."""


def causes() -> dict[str, Cause]:
    """By name, in the reader's language."""
    return (
        _unpreventable()
        | _obliged()
        | _exceptions()
        | {
            "as_relay_panel": Cause(
                SHARED,
                tr("Two faults together, with which the relay panel spills as much"),
                tr("Mend the first fault before a second comes"),
            )
        }
    )


def _exceptions() -> dict[str, Cause]:
    current = tr("Fit motor current: inputs.current")
    return {
        "every_input_stuck_high": Cause(
            EXCEPTION,
            tr("Every level input is stuck calling for a pump, over an empty well"),
            current,
            tr("A storm holds the water above every level input"),
        ),
        "dead_high_float_in_a_long_run": Cause(
            EXCEPTION,
            tr("The water keeps calling for a pump, and the high float is dead"),
            current,
            tr("The input that calls is stuck, and the high float is down as the well is empty"),
        ),
        "slow_run_on_switches": Cause(
            EXCEPTION,
            tr("A weakened pump is rested as if a switch had stuck, and only high water shows it"),
            current,
            tr("The pump is sound, and the switch is stuck or the inflow has risen"),
        ),
        "high_float_alone": Cause(
            EXCEPTION,
            tr("The high float stays up, and the input below it wrongly shows little water"),
            current,
            tr("The high float is stuck up, and the input below it is right"),
        ),
    }


def _unpreventable() -> dict[str, Cause]:
    rows = {
        "no_power": (
            tr("The motors have no supply"),
            tr("A generator (inputs.generator), or more storage"),
        ),
        "no_pump": (
            tr("The pumps that are left cannot move the inflow"),
            tr("A standby pump (pumps.count), or reach the site in time"),
        ),
        "main_shut": (
            tr("The main is shut, so no pump moves water"),
            tr("Lock the valve open, or reach the site in time"),
        ),
        "no_input": (
            tr("No working input is left to call a pump"),
            tr("A high float (level_sensor.high_float), proved or lifted at each visit"),
        ),
        "interlock": (
            tr("The backup relay holds in a pump that moves too little, and so keeps another out"),
            tr("A timer that passes the backup relay from one pump to the next"),
        ),
        "welded_dry": (
            tr("A welded contactor runs its pump dry"),
            tr("A second contactor in series, or a shunt trip on the breaker"),
        ),
        "hand_dry": (
            tr("A pump left in Hand runs dry"),
            tr("A spring-return Hand position, or a level switch in its circuit"),
        ),
        "backup_dry": (
            tr("The backup relay runs a pump dry"),
            tr("A low float in series with the backup relay"),
        ),
    }
    return {name: Cause(UNPREVENTABLE, *row) for name, row in rows.items()}


def _obliged() -> dict[str, Cause]:
    rows = {
        "hold": (
            tr("Motors wait, and start one by one, when power returns"),
            tr("A shorter timing.power_up_spread_s"),
        ),
        "rest": (
            tr("After a boot the motors rest for their start interval, unless high water shows"),
            tr("A shorter pumps.start_interval_s, if the motors allow it"),
        ),
        "latch": (
            tr("With one pump left to show it, a lost phase is that pump's trip, which latches"),
            tr("A phase relay in series with the mains contact (inputs.mains)"),
        ),
        "limit": (
            tr("A pump that is welded in or in Hand takes up the limit, and moves too little"),
            tr("A higher pumps.limit, or isolate that pump on site"),
        ),
        "changeover": (
            tr("When high water does not fall, a pump that moves less is tried too"),
            tr("A longer pumps.retry_h"),
        ),
    }
    return {name: Cause(OBLIGED, *row) for name, row in rows.items()}
