"""The levels at which something hangs in the well, which no setting can move."""

from wetwell import signals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.settings import Settings


def rehanging(old_settings: "Settings", new_settings: "Settings") -> list[str]:
    """A sentence for each float or switch that the new settings put at another level."""
    return [
        "The %s needs rehanging: %sat %d mm above the floor, not %d. Until then it works at the "
        "old level." % (part, action, new_settings[key], old_settings[key])
        for key, part, action in _hung(new_settings)
        if old_settings[key] not in (None, new_settings[key])
    ]


def _hung(settings: "Settings") -> list[tuple[str, str, str]]:
    """Each level's key, what is there, and what that does at the level."""
    fitted = signals.fitted_station_inputs(settings)
    parts = [(signals.FLOAT_LOW, "low", "low float", "")]
    if settings["level_sensor.type"] == "diaphragm":
        parts += [
            (signals.FLOAT_START, "stop", "run switch", "to drop "),
            (signals.FLOAT_START, "start", "run switch", "to lift "),
            (signals.FLOAT_HIGH, "high", "alarm switch", ""),
        ]
    else:
        parts += [
            (signals.FLOAT_STOP, "stop", "stop float", ""),
            (signals.FLOAT_START, "start", "start float", ""),
            (signals.FLOAT_LAG, "lag_start", "lag float", ""),
            (signals.FLOAT_HIGH, "high", "high float", ""),
        ]
    return [("levels.%s_mm" % at, part, action) for bit, at, part, action in parts if fitted & bit]
