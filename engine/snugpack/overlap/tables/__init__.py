"""The search for jobs whose parts turn only by quarters, or not at all.

How deep two such parts overlap depends on one of 24 turns and the shift between them, so it is looked up
in a table. Lengths in this package's kernels are in cells of those tables.
"""
