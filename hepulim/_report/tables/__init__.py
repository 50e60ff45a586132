"""Findings in; tables apart from any format out. Start with `model.py` and `catalogue.py`."""
