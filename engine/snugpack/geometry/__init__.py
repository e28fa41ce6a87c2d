"""Meshes, and exact questions about their triangles. Lengths are millimetres."""
