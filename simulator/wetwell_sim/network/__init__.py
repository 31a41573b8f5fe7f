"""Grinder-pump units that share one branched pressure main."""
