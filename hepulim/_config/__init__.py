"""A YAML config or a table of counts in; a frozen `Analysis` out, or all its problems at once.

Start with `analysis.py` for what comes out, and `loading.py` for how.
"""
