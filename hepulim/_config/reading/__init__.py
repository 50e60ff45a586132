"""Bytes in; plain values that remember their lines out. Start with `document.py`."""
