"""Candidate places and orientations for one body."""
