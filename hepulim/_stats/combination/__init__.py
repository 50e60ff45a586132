"""Channels in; one limit on their common rate, and its band, out. Start with `rates.py`."""
