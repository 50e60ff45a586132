"""One row per channel and confidence level, at full precision."""

import csv
import io
from typing import Any

from hepulim._report.as_json import findings_data
from hepulim._results import Findings

_CHANNEL_KEYS = (
    "observed",
    "sideband",
    "corner",
    "alpha",
    "beta",
    "background",
    "background_error",
    "p_value",
    "significance",
)
_SUFFIXES = {2: ("_x", "_y"), 5: ("_minus2", "_minus1", "", "_plus1", "_plus2")}


def render(findings: Findings) -> dict[str, str]:
    return {"limits.csv": csv_text(findings, list(findings.channels))}


def csv_text(findings: Findings, names: list[str]) -> str:
    data = findings_data(findings)
    rows = [
        _flat({"name": _as_text(name)} | {key: own[key] for key in _CHANNEL_KEYS} | limit)
        for name, own in zip(names, data["channels"].values(), strict=True)
        for limit in own["limits"]
    ]
    if data["combined"]:
        rows += [_flat({"name": "combined"} | limit) for limit in data["combined"]["limits"]]
    text = io.StringIO()
    keys = dict.fromkeys(key for row in rows for key in row)
    writer = csv.DictWriter(text, keys, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in row.items():
        if key == "two_sided":
            flat[key] = " ".join(value)
        elif isinstance(value, list):
            flat |= {key + end: v for end, v in zip(_SUFFIXES[len(value)], value, strict=True)}
        else:
            flat[key] = value
    return flat


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
