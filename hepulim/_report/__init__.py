"""`Findings` in; text and files out. Nothing is computed here.

Start with `saving.py` for files, and `display` for the screen.
"""
