"""The numba plumbing: decorators, the machine-code cache, and vectors that stay in registers."""
