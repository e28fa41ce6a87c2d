"""GD and SPGD, and the best layout so far."""
