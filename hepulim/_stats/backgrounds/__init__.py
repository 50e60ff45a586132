"""The kinds of background."""
