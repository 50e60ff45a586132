"""Figures, drawn without pyplot and without touching matplotlib's settings."""
