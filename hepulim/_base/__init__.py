"""What every part may import: errors, warnings, progress and the geometry of regions.

It imports nothing of ours. Start with `errors.py`.
"""
