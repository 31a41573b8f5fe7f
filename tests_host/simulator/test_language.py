from wetwell_sim.language import alarm_title, tr


def test_alarm_titles():
    assert alarm_title("pump2_earth_leakage") == "Pump 2 earth leakage"
    assert alarm_title("no_pump_available") == "No pump available"


def test_fields_are_filled_once_or_left_for_a_script():
    assert tr("Station {name}", name="{name}{0}") == "Station {name}{0}"
    assert tr("Station {name}") == "Station {name}"
