"""The chips on a board's I2C bus. None of this is loaded on a board that has none."""
