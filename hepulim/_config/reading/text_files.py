"""Text files as editors and spreadsheets save them."""

import codecs
import contextlib
import re
from pathlib import Path

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError, Place

MAX_BYTES = 2 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> tuple[str, tuple[Caution, ...]]:
    """The file's text with plain line ends, and a note if its encoding had to be guessed."""
    place = Place(str(path))
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise HepulimError(place.says(f"cannot be read: {reason}")) from None
    if raw.startswith(b"root\0"):
        raise HepulimError(place.says("this is a ROOT file. Name it under data.files in a config."))
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        message = "this is a spreadsheet's own format, not text. Save the sheet as CSV."
        raise HepulimError(place.says(message))
    if len(raw) > MAX_BYTES:
        raise HepulimError(place.says(f"the file exceeds the limit of {MAX_BYTES // 2**20} MiB"))
    text, warnings = _decoded(raw, place)
    return re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff")).rstrip("\x1a"), warnings


def _decoded(raw: bytes, place: Place) -> tuple[str, tuple[Caution, ...]]:
    encoding = _encoding(raw)
    try:
        return raw.decode(encoding), ()
    except UnicodeDecodeError as error:
        place = Place(place.file, raw[: error.start].count(b"\n") + 1)
    # A file that is partly UTF-8 has been damaged, and is not in another encoding.
    if encoding == "utf-8" and raw.decode(errors="ignore").isascii():
        with contextlib.suppress(UnicodeDecodeError):
            note = "this is not UTF-8, and is read as Windows-1252. Check its special characters."
            return raw.decode("cp1252"), (Caution("legacy_encoding", place.says(note)),)
    raise HepulimError(place.says("this is not UTF-8 text. Save the file as UTF-8."))


def _encoding(raw: bytes) -> str:
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if marked or b"\0" not in raw[:2]:
        return marked or "utf-8"
    return "utf-16-be" if raw[0] == 0 else "utf-16-le"
