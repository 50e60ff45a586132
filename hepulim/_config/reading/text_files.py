"""Text files as editors and spreadsheets save them."""

import codecs
import re
from pathlib import Path

from hepulim._base.errors import HepulimError, Place

MAX_BYTES = 2 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text with plain line ends, from UTF-8, UTF-16 or UTF-32."""
    place = Place(str(path))
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise HepulimError(place.says(f"cannot be read: {reason}")) from None
    if raw.startswith(b"root\0"):
        raise HepulimError(place.says("this is a ROOT file. Name it under data.files in a config."))
    if len(raw) > MAX_BYTES:
        raise HepulimError(place.says(f"the file exceeds the limit of {MAX_BYTES // 2**20} MiB"))
    try:
        text = raw.decode(_encoding(raw))
    except UnicodeDecodeError as error:
        place = Place(str(path), raw[: error.start].count(b"\n") + 1)
        raise HepulimError(place.says("this is not UTF-8 text. Save the file as UTF-8.")) from None
    return re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff")).rstrip("\x1a")


def _encoding(raw: bytes) -> str:
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if marked or b"\0" not in raw[:2]:
        return marked or "utf-8"
    return "utf-16-be" if raw[0] == 0 else "utf-16-le"
