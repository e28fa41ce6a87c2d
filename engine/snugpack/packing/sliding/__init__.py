"""The search for jobs in which no part may turn.

How deep two such parts overlap depends only on the shift between them, so it is looked up in a table.
Lengths in this package's kernels are in cells of those tables.
"""
