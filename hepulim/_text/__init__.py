"""Text as people type it in; checked numbers, and labels that are safe to typeset, out.

Start with `numbers.py` or `labels.py`.
"""
