"""Control counts in; the weights w, an estimate and a likelihood out. Each kind is one file.

Start with `base.py`. `kinds.py` is the table of those that extrapolate from control regions.
"""
