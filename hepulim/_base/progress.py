"""How long work tells whoever is watching how far it has come."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with the name of the work, the amount done and the total."""


def unwatched(work: str, done: int, total: int) -> None:
    """The progress of a run that nobody watches."""
