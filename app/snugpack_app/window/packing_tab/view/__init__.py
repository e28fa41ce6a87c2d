"""The 3D view. Only `options`, `bar` and `cache` can be imported without VTK, which takes seconds to load."""
