"""An `Analysis` in; `Findings` out. It joins events and statistics. Start with `findings.py`."""
