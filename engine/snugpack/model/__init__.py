"""What a user states and gets: parts, containers, jobs, settings, layouts and results."""
