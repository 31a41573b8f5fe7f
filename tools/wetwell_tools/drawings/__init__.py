"""A panel's schematics, terminal list and parts list, from its station and board."""
