"""A HEPData submission: one table of yields and one of limits."""

from collections.abc import Sequence
from typing import Any

import yaml

from hepulim._report.tables.catalogue import model_note, nominal_note, two_sided_note
from hepulim._report.tables.columns import entries, has_uncertain_factors
from hepulim._results import Band, ChannelResult, Findings
from hepulim._stats.methods import DEFAULT_METHODS, METHODS
from hepulim._text.labels import as_typed, plain
from hepulim._text.numbers import percent

_ABSENT = {"value": "-"}


def render(findings: Findings) -> dict[str, str]:
    style = findings.presentation
    nominal = nominal_note({*style.methods} - {*DEFAULT_METHODS}) * has_uncertain_factors(findings)
    limits = (
        "Upper limits by the method of Gan, Lee and Kass, Nucl. Instrum. Meth. A 412 (1998) 475, "
        f"and those expected without signal. {two_sided_note(style.methods)} {nominal}"
    )
    yields = f"Events in each region, and the background estimate. {model_note(findings)}"
    tables = {
        "yields": (as_typed(yields).strip(), _yields(findings)),
        "limits": (limits.strip(), _limits(findings)),
    }
    submission: list[dict[str, Any]] = [{"comment": as_typed(style.title or "Upper limits")}]
    submission += [
        {
            "name": name.capitalize(),
            "description": description,
            "keywords": [{"name": "phrases", "values": ["Upper limit"]}],
            "data_file": f"{name}.yaml",
        }
        for name, (description, _) in tables.items()
    ]
    documents = {"submission": submission} | {name: [data] for name, (_, data) in tables.items()}
    return {
        f"hepdata/{name}.yaml": yaml.safe_dump_all(each, sort_keys=False, allow_unicode=True)
        for name, each in documents.items()
    }


def _table(labels: Sequence[str], variables: list[dict[str, Any]]) -> dict[str, Any]:
    # The validator refuses an independent value that looks like a range, such as 2016-2018.
    names = [
        {"value": label.replace("-", "–") if label[:1] in "0123456789+-." else label}
        for label in map(as_typed, labels)
    ]
    return {
        "independent_variables": [{"header": {"name": "Channel"}, "values": names}],
        "dependent_variables": [v for v in variables if any(x != _ABSENT for x in v["values"])],
    }


def _variable(
    name: str, values: list[dict[str, Any]], units: str | None = None, **qualifiers: str
) -> dict[str, Any]:
    return {
        "header": {"name": as_typed(name)} | ({"units": as_typed(units)} if units else {}),
        "qualifiers": [{"name": key, "value": value} for key, value in qualifiers.items()],
        "values": values,
    }


def _value(value: float | tuple[int, ...] | None, error: float = 0.0) -> dict[str, Any]:
    if value is None:
        return dict(_ABSENT)
    cell: dict[str, Any] = {"value": sum(value) if isinstance(value, tuple) else value}
    return cell | ({"errors": [{"symerror": error, "label": "total"}]} if error else {})


def _band(band: Band | None) -> dict[str, Any]:
    if not band:
        return dict(_ABSENT)
    errors = [
        {
            "asymerror": {"plus": band[2 + n] - band[2], "minus": band[2 - n] - band[2]},
            "label": f"{n} s.d.",
        }
        for n in (1, 2)
        if band[2 + n] > band[2 - n]
    ]
    return {"value": band[2]} | ({"errors": errors} if errors else {})


def _yields(findings: Findings) -> dict[str, Any]:
    channels = findings.channels.values()
    variables = [
        _variable("Observed events", [_value(c.observed) for c in channels]),
        _variable("Sideband events", [_value(c.sideband) for c in channels]),
        *(
            _variable(f"Sideband events along {axis}", [_value(_along(c, i)) for c in channels])
            for i, axis in enumerate("xy")
        ),
        _variable("Corner-band events", [_value(c.corner) for c in channels]),
        _variable("Background", [_value(c.background, c.background_error) for c in channels]),
    ]
    return _table([channel.label for channel in channels], variables)


def _along(channel: ChannelResult, axis: int) -> int | None:
    return channel.sideband[axis] if isinstance(channel.sideband, tuple) else None


def _limits(findings: Findings) -> dict[str, Any]:
    style, variables = findings.presentation, []
    labels, _, rows = zip(*entries(findings), strict=True)
    for index, cl in enumerate(style.levels):
        limits, level = [row[index] for row in rows], f"{percent(cl)}%"
        for name in style.methods:
            found = [limit.intervals.get(name) for limit in limits]
            method = f"{plain(METHODS[name].label)} ({METHODS[name].description})"
            ends = {"Observed": [_value(each.upper if each else None) for each in found]}
            if "lower" in METHODS[name].extras:
                ends["Observed, lower end"] = [
                    _value(each.lower if each else None) for each in found
                ]
            for kind, values in ends.items():
                variables.append(
                    _variable("Signal events", values, CL=level, Limit=kind, Method=method)
                )
        for name, unit, kind, values in (
            ("Signal events", None, "Expected", [_band(limit.expected) for limit in limits]),
            (
                style.rate_label,
                style.rate_unit,
                "Observed",
                [_value(limit.rate) for limit in limits],
            ),
            (
                style.rate_label,
                style.rate_unit,
                "Expected",
                [_band(each.expected_rate) for each in limits],
            ),
        ):
            variables.append(_variable(name, values, unit, CL=level, Limit=kind))
        for name in (name for name in style.methods if name not in DEFAULT_METHODS):
            method = f"{plain(METHODS[name].label)} ({METHODS[name].description})"
            for kind, values in {
                "Observed": [_value(limit.rates.get(name)) for limit in limits],
                "Expected": [_band(limit.rate_bands.get(name)) for limit in limits],
            }.items():
                variables.append(
                    _variable(
                        style.rate_label,
                        values,
                        style.rate_unit,
                        CL=level,
                        Limit=kind,
                        Method=method,
                    )
                )
    return _table(labels, variables)
