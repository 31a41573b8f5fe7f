"""Every single fault, and every two, judged from the plant's side."""
