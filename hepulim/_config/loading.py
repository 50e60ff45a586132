"""A config file or mapping to an `Analysis`."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hepulim import _labels
from hepulim._config import model
from hepulim._config.analysis import Analysis, Channel, Output, Sample, SimulatedBackground
from hepulim._config.channels import ChannelBuilder
from hepulim._config.document import Document, from_mapping
from hepulim._config.paths import expand_variables
from hepulim._config.samples import SampleFinder
from hepulim._config.text_files import read_text
from hepulim._config.validation import validate
from hepulim._config.yaml_reader import read_yaml
from hepulim._errors import HepulimError, refuse_all
from hepulim._names import RESULTS_FORMAT
from hepulim._stats.methods import METHODS, with_lambda

ConfigSource = str | os.PathLike[str] | Mapping[str, Any]


def load(source: ConfigSource, *, unblind: bool = False) -> Analysis:
    document = _document(source)
    validated = validate(document)
    config, problems, damaged = validated.config, validated.problems, validated.damaged
    if unblind:
        config = config.model_copy(update={"blind": False})

    finder, channels = SampleFinder(document), []
    for name in config.channels or [_single_name(document)]:
        builder = ChannelBuilder(name, config, document, finder)
        channel = builder.build()
        problems += builder.problems + ([] if damaged & {None, name} else builder.gaps)
        channels += [channel] if channel else []
    problems += finder.problems
    if not damaged:
        problems += _combination_problems(config, channels, document)
        problems += _column_problems(config, document)
    output = config.output or model.Output()
    try:
        directory = document.folder / expand_variables(output.directory)
    except HepulimError as error:
        problems.append(document.place(("output", "directory")).says(str(error)))
    refuse_all(sorted(problems, key=_line))

    rate = config.rate or model.Rate()
    return Analysis(
        channels=tuple(channels),
        cls=tuple(dict.fromkeys(config.cl)),
        methods=with_lambda(config.methods),
        title=config.title and _labels.closed(config.title),
        blind=config.blind,
        combine=config.combine,
        bayesian=config.systematics == "bayesian",
        rate_label=_labels.closed(rate.label or "Rate"),
        rate_unit=rate.unit and _labels.closed(rate.unit),
        output=Output(
            directory=Path(os.path.normpath(directory)),
            formats=tuple(dict.fromkeys(output.formats)),
            rounding=output.rounding,
            columns=tuple(dict.fromkeys(output.columns)) if output.columns else None,
            caption=output.caption,
            label=output.label,
        ),
        warnings=tuple(_correlation_warnings(config, channels)),
        resolved=_resolved(config, channels, finder),
    )


def _document(source: ConfigSource) -> Document:
    if isinstance(source, Mapping):
        return from_mapping(source)
    if not isinstance(source, str | os.PathLike):
        raise HepulimError(f"a config is a path or a mapping, not {type(source).__name__}")
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (never raises)
    return _from_results(path) or read_yaml(path)


def _from_results(path: Path) -> Document | None:
    """The config recorded in a results.json, if the file is one."""
    try:
        stored = json.loads(read_text(path)) if path.suffix == ".json" else {}
        version, config = stored["format"], stored["provenance"]["config"]
    except (KeyError, RecursionError, TypeError, json.JSONDecodeError):
        return None
    if version != RESULTS_FORMAT:
        raise HepulimError(f"{path} has format {version}. It needs a later release of hepulim.")
    return replace(from_mapping(config), file=str(path), folder=path.absolute().parent)


def _single_name(document: Document) -> str:
    try:
        return _labels.label(document.name)
    except HepulimError:
        return "config"


def _line(problem: str) -> int:
    digits = problem.partition(", line ")[2].partition(":")[0]
    return int(digits) if digits.isdigit() else 0


def _column_problems(config: model.Config, document: Document) -> list[str]:
    columns = config.output.columns or [] if config.output else []
    absent = [
        name for name in columns if name in METHODS and name not in with_lambda(config.methods)
    ]
    place = document.place(("output", "columns"))
    return [place.says(f"{name} is not computed. Add it to methods.") for name in absent]


def _combination_problems(
    config: model.Config, channels: list[Channel], document: Document
) -> list[str]:
    if not config.combine:
        return []
    problems = []
    if config.systematics == "cousins_highland":
        message = "cousins_highland is defined for single channels. Combine with bayesian."
        problems.append(document.place(("systematics",)).says(message))
    for channel in channels:
        if not channel.factors:
            message = "to be combined, a channel needs factors, such as its efficiency"
            problems.append(channel.place.says(message))
        shared = {factor.name for factor in channel.factors if factor.shared}
        for name, factor in (config.factors or {}).items():
            if factor.uncertainty and name not in shared:
                message = (
                    f"the top-level factor {name} is one uncertain quantity for all channels, so a "
                    "combined channel cannot replace it. Scale it with a factor of another name."
                )
                problems.append(channel.place.says(message))
    return problems


def _correlation_warnings(config: model.Config, channels: list[Channel]) -> list[str]:
    """A default that channels share is still a separate quantity in each."""
    if not config.combine or len(channels) < 2:
        return []
    common = ["extrapolation_uncertainty"] if config.extrapolation_uncertainty else []
    for channel in channels:
        common += [
            f"the background {background.name}"
            for background in channel.backgrounds
            if background.name in (config.backgrounds or {})
            and not (
                isinstance(background, SimulatedBackground)
                and isinstance(background.events, Sample)
            )
            and getattr(background, "uncertainty", True)
        ]
    return [
        f"The combination takes {what} as independent between channels; only top-level factors "
        "are correlated."
        for what in dict.fromkeys(common)
    ]


def _resolved(
    config: model.Config, channels: list[Channel], finder: SampleFinder
) -> dict[str, Any]:
    """The config with its defaults, its files listed, and no count that blinding hides."""
    record = config.model_dump(exclude_none=True)
    record["output"] = (config.output or model.Output()).model_dump(exclude_none=True)
    record["output"]["directory"] = "."
    finder.record_in(record)
    for name, own in (config.channels or {}).items():
        record["channels"][name] |= {
            key: None for key in sorted(own.model_fields_set) if getattr(own, key) is None
        }
    if not config.channels:
        moved = [key for key in model.Channel.model_fields if key in record and key != "factors"]
        record["channels"] = {channels[0].name: {key: record.pop(key) for key in moved}}
    if config.blind:
        for section in (record, *record["channels"].values()):
            (section.get("counts") or {}).pop("observed", None)
    return record
