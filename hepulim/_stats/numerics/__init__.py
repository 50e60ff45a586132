"""Distributions in; their sums and integrals, as logarithms, out. Start with `series.py`."""
