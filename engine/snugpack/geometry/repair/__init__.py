"""From triangles as found to a welded, outward-facing surface, with what was wrong."""
