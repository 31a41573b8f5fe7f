"""What a scenario may expect, and the check behind each sentence."""
