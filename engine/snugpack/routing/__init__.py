"""Paths for hoses and cables, found and checked on the original triangles."""
