"""Samples in; tasks, run on cores or a cluster, out. Start with `planning.py` and `tasks.py`."""
