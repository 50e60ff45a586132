"""Samples in; a `Census` of each out. Nothing here knows of statistics.

Start with `counting.py`. Each slice of entries goes through `selecting.py`, `candidates.py` and
then, for each grid, `filling.py` with `blinding.py`.
"""
