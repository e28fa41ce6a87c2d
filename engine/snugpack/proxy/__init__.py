"""What the search sees in place of the triangles: spheres, distance fields and flat arrays."""
