"""Poisson terms in; profile likelihoods and pyhf models out. Start with `profile.py`."""
