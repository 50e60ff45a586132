"""`Findings` in; text and files out. Nothing is computed here.

Start with `saving` for files, and `display` for the screen.
"""
