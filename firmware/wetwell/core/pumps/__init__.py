"""Each pump: its switch, protection, contactor and current, and whether it moves water."""
