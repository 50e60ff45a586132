"""Coordinates in; sums that add up over chunks and files out. Start with `tallies.py`."""
