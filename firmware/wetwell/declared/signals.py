"""The inputs and outputs."""

# (name, what a closed contact means), in bit order.
STATION_INPUTS = (
    ("float_low", "Water is above the low cut-out"),
    ("float_stop", "Water is above the stop level"),
    ("float_start", "Water is at the start level"),
    ("float_lag", "Water is at the lag start level"),
    ("float_high", "Water is at the high level"),
    ("mains", "Mains is present"),
    ("button", "Reset/silence is pressed"),
    ("hold", "Downstream asks for a hold"),
    ("generator", "Running on the generator"),
)
PUMP_INPUTS = (
    ("thermal", "Winding protector is healthy"),
    ("leak", "Leak detector is healthy"),
    ("overload", "Overload relay is healthy"),
    ("earth_leakage", "Earth leakage breaker is healthy"),
    ("feedback", "Contactor is closed"),
    ("hand", "Switch is in Hand"),
    ("auto", "Switch is in Auto"),
)
# (name, what a high pin means), in bit order.
OUTPUTS = (
    ("pump1_run", "Close the contactor"),
    ("pump2_run", "Close the contactor"),
    ("beacon", "Light the beacon"),
    ("buzzer", "Sound the buzzer"),
    ("alarm_relay", "Healthy: no alarm"),
    ("agitator", "Run the agitator"),
    ("purge", "Purge the bubbler tube"),
)
LEVEL = ("level", "4-20 mA level signal")

INPUT_NAMES = tuple(
    [signal[0] for signal in STATION_INPUTS]
    + ["pump%d_%s" % (number, signal[0]) for number in (1, 2) for signal in PUMP_INPUTS]
)
OUTPUT_NAMES = tuple(signal[0] for signal in OUTPUTS)


def meaning(name: str) -> str:
    for known, text in STATION_INPUTS + PUMP_INPUTS + OUTPUTS + (LEVEL,):
        if name in (known, "pump1_" + known, "pump2_" + known):
            return text
    raise KeyError(name)
