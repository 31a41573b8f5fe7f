"""What the water asks of the pumps, and how far each level input is to be believed."""
