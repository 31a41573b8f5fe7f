"""Users' files and values, as they really type and save them."""
