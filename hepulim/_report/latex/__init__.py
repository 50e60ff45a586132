"""Tables and labels in; LaTeX that fits the page out. Start with `floats.py`."""
