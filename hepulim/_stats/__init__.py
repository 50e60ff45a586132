"""Counts to limits. Nothing here knows of files, configs or uproot."""
