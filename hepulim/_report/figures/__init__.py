"""Findings in; figures out, drawn without pyplot. Start with `catalogue.py`."""
