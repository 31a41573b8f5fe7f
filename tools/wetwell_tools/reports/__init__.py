"""Daily and monthly reports from the monitor's database."""
