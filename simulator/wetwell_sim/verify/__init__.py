"""Every single fault, judged from the plant's side."""
