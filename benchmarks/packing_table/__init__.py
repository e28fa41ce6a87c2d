"""The measurements behind `benchmarks/packing.py`."""
