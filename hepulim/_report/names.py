"""File names and macro keys for channels, whose own names can hold anything."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection

from hepulim._base.cautions import Caution
from hepulim._results import Findings

COMBINED = "combined"

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
_LETTERS = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _GREEK.split(), strict=True))
# Papers quote the keys, so a spelling must never change. That is why these are not the labels'.
_WORDS = {
    **_LETTERS,
    **{letter.upper(): word.title() for letter, word in _LETTERS.items()},
    **dict.fromkeys("'′", "prime"),
    **dict.fromkeys("\u0304\u0305", "bar"),
    "+": "plus",
    "−": "minus",
    "±": "pm",
    "∓": "mp",
    "*": "star",
    "→": "to",
}


def slugs(findings: Findings) -> dict[str, str]:
    """For each channel a distinct name, also on file systems that ignore case."""
    return _numbered(findings.channels)


def own_keys(findings: Findings) -> dict[str, str]:
    """For each channel the key that follows from its name alone, unless another claims it."""
    spelt = {name: _spelt_out(name) for name in findings.channels}
    claims = Counter(key for name, slug in slugs(findings).items() for key in {slug, spelt[name]})
    return {name: key for name, key in spelt.items() if claims[key] == 1 and key != COMBINED}


def ordered_key_warnings(findings: Findings) -> list[Caution]:
    def rank(name: str) -> tuple[str, bool]:
        return safe_name(name).lower(), safe_name(name) == name

    peers = Counter(map(rank, findings.channels))
    backwards, own = _numbered([*findings.channels][::-1]), own_keys(findings)
    return [
        Caution(
            "ordered_key",
            f"The macro key {slug} means the channel {name} only in this order of the channels. "
            + (
                f"Quote it as {own[name]}."
                if own.get(name, slug) != slug
                else "Rename it in letters and digits, and give it a label."
            ),
        )
        for name, slug in slugs(findings).items()
        if (peers[rank(name)] > 1 or backwards[name] != slug) and slug != name
    ]


def safe_name(name: str) -> str:
    return _joined(unicodedata.normalize("NFKD", name))[:60] or "channel"


def _numbered(names: Collection[str]) -> dict[str, str]:
    taken, result = {COMBINED}, {}
    # A name that is safe as it is keeps its spelling.
    for name in sorted(names, key=lambda name: safe_name(name) != name):
        slug, number = safe_name(name), 1
        while slug.lower() in taken:
            number += 1
            slug = f"{safe_name(name)}_{number}"
        taken.add(slug.lower())
        result[name] = slug
    return {name: result[name] for name in names}


def _spelt_out(name: str) -> str:
    def spelt(sign: str) -> str:
        if sign in _WORDS:
            return f" {_WORDS[sign]} "
        return f" u{ord(sign):04x} " if sign.isalnum() and not sign.isascii() else sign

    return _joined("".join(map(spelt, unicodedata.normalize("NFKD", name)))) or "channel"


def _joined(text: str) -> str:
    letters = "".join(c for c in text if not unicodedata.combining(c))
    return re.sub(r"[^A-Za-z0-9-]+", "_", letters).strip("_")
