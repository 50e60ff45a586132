"""Counts in; limits out. Nothing here knows of files, configs or uproot.

Start with `posterior.py`, the one solver. `backgrounds` gives it the weights w.
"""
