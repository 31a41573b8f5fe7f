"""Work at a board: the serial link, deploy, the bench and the wiring table."""
