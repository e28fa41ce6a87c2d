"""The soft goals, one to a file. Each compiles into terms, which alone the search and the reports read."""
