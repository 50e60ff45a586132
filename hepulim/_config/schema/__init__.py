"""A document in; a config with checked keys and values out. Start with `model.py`."""
