"""How long we wait for a server, and its faults in words that hold no password or token."""

import email.utils
import os
import re
import ssl
from asyncio import sleep
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any

SILENCE_SECONDS = 60.0
_PAUSES = (1, 2, 4, 8, 16)
_LONGEST_PAUSE = 120
_BUSY = (429, 500, 502, 503, 504)
_EXTRAS = {"http": "http", "https": "http", "root": "xrootd"}
_CHECK = "Check the address and the connection."


class Fault(Exception):
    """Not an OSError, which fsspec would pass over while it lists a folder."""

    def __init__(self, words: str, *, may_pass: bool = False, of_server: bool = False) -> None:
        super().__init__(words)
        self.may_pass = may_pass
        """Whether another attempt is worth making."""
        self.of_server = of_server
        """Whether the server's other files would fare alike."""


def storage_options(url: str) -> dict[str, Any]:
    """For fsspec."""
    scheme = url.partition(":")[0]
    if scheme in ("root", "roots"):
        return {"timeout": int(SILENCE_SECONDS)}
    if scheme not in ("http", "https"):
        return {}
    import aiohttp  # late, as it is an extra

    limits = aiohttp.ClientTimeout(sock_connect=SILENCE_SECONDS, sock_read=SILENCE_SECONDS)
    return {scheme: {"client_kwargs": {"timeout": limits, "middlewares": (_patiently,)}}}


async def _patiently(request: Any, send: Any) -> Any:
    """Each request waits for a busy server by itself, so that a long task can still finish."""
    pauses = iter(_PAUSES)
    while True:
        try:
            response = await send(request)
        except OSError as error:
            raise fault_of(error, "") or error from None
        is_whole = response.status == HTTPStatus.OK and "Range" in request.headers
        if not (is_whole or response.status >= 400) or response.status == HTTPStatus.NOT_FOUND:
            return response
        response.close()
        if is_whole:
            words = "the server does not support range requests. Download the file."
            raise Fault(words, of_server=True)
        await sleep(_pause(response, next(pauses, None)))


def _pause(response: Any, usual: int | None) -> float:
    """How long to wait before asking again, if at all."""
    # The server's own phrase might repeat the address.
    phrase = {each.value: each.phrase for each in HTTPStatus}.get(response.status, "")
    answer = f"the server answers {response.status} {phrase}"
    if response.status not in _BUSY:
        is_denied = response.status in (401, 403)
        raise Fault(f"{answer}. {'Check the password or token.' if is_denied else _CHECK}")
    asked = _retry_after(response.headers)
    if asked > _LONGEST_PAUSE:
        raise Fault(f"{answer}, and asks for {asked:,.0f} s. Try again then.", of_server=True)
    if usual is None:
        raise Fault(f"{answer} again and again. Try later, or lower -j.", of_server=True)
    return max(asked, usual)


def _retry_after(headers: Any) -> float:
    text, date = headers.get("Retry-After", ""), email.utils.parsedate_to_datetime
    try:
        if text.isdecimal():
            return float(text)
        now = headers.get("Date") or email.utils.formatdate(usegmt=True)
        return float((date(text) - date(now)).total_seconds())
    except (TypeError, ValueError):
        return 0


def fault_of(error: BaseException, url: str) -> Fault | None:
    """What the network did to cause this error, if anything. No library's text is passed on."""
    for cause in reversed(list(_causes(error))):
        if isinstance(cause, Fault):
            return cause
    for cause in _causes(error):
        text, kind = str(cause).lower(), type(cause)
        if isinstance(cause, ImportError):
            extra = _EXTRAS.get(scheme := url.partition(":")[0])
            package = f"hepulim with its [{extra}] extra" if extra else f"fsspec's {scheme} package"
            return Fault(f"install {package}.", of_server=True)
        if isinstance(cause, TimeoutError) or "operation expired" in text:
            return Fault(
                f"the server was silent for {SILENCE_SECONDS:g} s. {_CHECK}", of_server=True
            )
        if isinstance(cause, ssl.SSLError):
            words = "the server's certificate or encryption is not accepted. Check SSL_CERT_FILE."
            return Fault(words, of_server=True)
        if kind.__name__ in ("ClientPayloadError", "ServerDisconnectedError"):
            return Fault(f"the connection broke. {_CHECK}", may_pass=True, of_server=True)
        if isinstance(cause, OSError) and kind.__module__.startswith("aiohttp"):
            reason = os.strerror(cause.errno) if (cause.errno or 0) > 0 else "No such host"  # type: ignore[arg-type]
            return Fault(f"no connection ({reason}). {_CHECK}", may_pass=True, of_server=True)
    if isinstance(error, FileNotFoundError) or "no such file" in str(error).lower():
        return Fault("the server has no such file. Check the address.")
    if isinstance(error, PermissionError) or re.search(r"\[3010\]|Auth failed", str(error)):
        return Fault("access is denied. Check the proxy, ticket or token.")
    return None


def harmless(error: BaseException) -> str:
    """An error's kind, and its text if that is plain words, which leaves no room for an address."""
    text = str(error).strip().partition("\n")[0][:200]
    is_plain = re.fullmatch(r"([\w,.()\[\] -]|: )+", text)
    return f"{type(error).__name__}: {text}" if is_plain else type(error).__name__


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__
