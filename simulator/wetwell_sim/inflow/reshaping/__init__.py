"""Records of other shapes, turned into a table with a column of times."""
