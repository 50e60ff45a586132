"""Findings in; file names with their contents out. Each format is a module with `render`."""
