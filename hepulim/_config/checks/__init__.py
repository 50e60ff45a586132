"""Built channels in; problems and warnings that span keys out. Start with `consistency.py`."""
