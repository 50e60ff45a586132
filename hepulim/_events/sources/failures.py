"""Whatever goes wrong while a file is read, as one message that names the file."""

import contextlib
from collections.abc import Iterator

from hepulim._base import network
from hepulim._base.errors import HepulimError
from hepulim._config.paths import is_url, without_secrets


class UnreadableFile(HepulimError):
    may_pass = False
    """Whether another attempt is worth making."""
    of_server = False
    """Whether the server's other files would fare alike."""


@contextlib.contextmanager
def reading(location: str, what: str) -> Iterator[None]:
    """Blame the file for whatever a library raises: damage shows up as errors of every kind."""
    try:
        yield
    except (HepulimError, MemoryError):
        raise
    except Exception as error:  # noqa: BLE001
        raise _explained(
            error, location, f"{without_secrets(location)}: cannot read {what}"
        ) from None


def _explained(error: Exception, location: str, opening: str) -> UnreadableFile:
    if not is_url(location):
        detail = str(error).strip().partition("\n")[0][:200]
        return UnreadableFile(f"{opening} ({type(error).__name__}: {detail}). Is it damaged?")
    advice = "Check the address, the connection and the file."
    fault = network.fault_of(error, location)
    words = f": {fault}" if fault else f" ({network.harmless(error)}). {advice}"
    failure = UnreadableFile(opening + words)
    failure.may_pass, failure.of_server = (
        (fault.may_pass, fault.of_server) if fault else (True, False)
    )
    return failure
