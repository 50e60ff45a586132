"""Findings in; text for a terminal or a notebook out. Start with `terminal.py`."""
