"""File names and macro keys for channels, whose own names can hold anything."""

import re
import unicodedata

from hepulim._results import Findings

COMBINED = "combined"


def slugs(findings: Findings) -> dict[str, str]:
    """For each channel a distinct name, also on file systems that ignore case."""
    taken, result = {COMBINED}, {}
    # A name that is safe as it is keeps its spelling.
    for name in sorted(findings.channels, key=lambda name: safe_name(name) != name):
        slug, number = safe_name(name), 1
        while slug.lower() in taken:
            number += 1
            slug = f"{safe_name(name)}_{number}"
        taken.add(slug.lower())
        result[name] = slug
    return {name: result[name] for name in findings.channels}


def safe_name(name: str) -> str:
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    )
    return re.sub(r"[^A-Za-z0-9-]+", "_", letters).strip("_")[:60] or "channel"
