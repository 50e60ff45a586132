"""Ntuples to counts. Nothing here knows of statistics."""
