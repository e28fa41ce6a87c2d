"""The job, the overlap back ends and the search."""
