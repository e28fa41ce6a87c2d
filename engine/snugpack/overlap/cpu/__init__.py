"""The numba back end: the overlap loss, its descent and the scoring of candidates, on one core."""
