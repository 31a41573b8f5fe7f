"""Why a pump starts, stops or waits. The core uses the keys; people read the words."""

REASONS = {
    # Starts
    "start_level": "the water reached the start level",
    "lag_level": "the water reached the lag start level",
    "high_level": "the water reached the high level",
    "high_float": "the high float is up",
    "bounded_run": "a bounded run, on a level input that is in doubt",
    "takeover": "taking over from the other pump",
    "hand": "switched to Hand",
    "retention": "the sewage had stood too long",
    "exercise": "an exercise run",
    "scum_run_on": "running on below the stop level to clear scum",
    # Stops
    "stop_level": "the water is down to the stop level",
    "timed_out": "the timed run ended",
    "run_cap": "the run was capped, because the level input did not answer",
    "sensor_fault": "the level sensor failed",
    "changeover": "changing over to the other pump",
    "hand_ended": "no longer in Hand",
    "fault": "a major fault",
    "off": "switched Off",
    "limit": "the pump limit",
    "mains_failure": "the mains is off",
    "hold": "the downstream station asks for a hold",
    "low_cutout": "the low-level cut-out",
    # Waits
    "no_call": "the water is below the start level",
    "standby": "standing by for the other pump",
    "suspect": "under suspicion, so the other pump is preferred",
    "resting": "resting for the start interval",
    "power_up": "the hold after power returns",
    "stagger": "waiting a few seconds between motor starts",
    "held_off": "held Off from the console",
    "isolated": "marked isolated from the console",
    "on_float": "the sensor has failed, and the high float is down",
    "not_commanded": "its contactor is closed with no command",
}
