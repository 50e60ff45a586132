"""A location and names in; arrays out. Start with `trees.py`; `formats.py` is the table."""
