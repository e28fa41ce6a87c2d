"""The Benchmarks tab: optimizers on test problems."""
