"""Open CASCADE, for STEP. It prints, holds the GIL and may crash, so it runs in processes of its own.

The library calls `process` and exchanges the `records`. The other modules run in those processes.
"""
