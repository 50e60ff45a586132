"""One row per channel and confidence level, and per point of a scan, at full precision."""

import csv
import io
from typing import Any

from hepulim._report.as_json import outcome_data
from hepulim._results import Findings, Point, Scan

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
    files = {"limits.csv": csv_text(findings, list(findings.channels))}
    return files | ({"scan.csv": _text(_scan_rows(findings.scan))} if findings.scan else {})


def csv_text(findings: Findings, names: list[str]) -> str:
    return _text(_rows(findings, names))


def _rows(found: Findings | Point, names: list[str]) -> list[dict[str, Any]]:
    data = outcome_data(found)
    rows = [
        _flat({"name": _as_text(name)} | {key: own[key] for key in _CHANNEL_KEYS} | limit)
        for name, own in zip(names, data["channels"].values(), strict=True)
        for limit in own["limits"]
    ]
    if data["combined"]:
        rows += [_flat({"name": "combined"} | limit) for limit in data["combined"]["limits"]]
    return rows


def _scan_rows(scan: Scan) -> list[dict[str, Any]]:
    """The parameter's name is no heading, since it may be that of another column, like alpha."""
    return [
        {"parameter": scan.parameter, "value": at.value, "theory": at.theory}
        | row
        | {"p_value": row.get("p_value", at.p_value)}  # only the combination has none
        for at in scan.points
        for row in _rows(at, list(at.channels))
    ]


def _text(rows: list[dict[str, Any]]) -> str:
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
