"""What flows into the well: a constant, a household pattern or a measured record."""
