"""A CAD assembly as a job: opening it, naming its nodes, and saying what houses, stays and moves."""
