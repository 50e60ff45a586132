"""Findings to tables, figures and files. Nothing is computed here."""
