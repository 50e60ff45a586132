"""A config file or mapping to an `Analysis`."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hepulim._base.cautions import weighed
from hepulim._base.errors import HepulimError, refuse_all
from hepulim._config.analysis import Analysis, Channel, Output
from hepulim._config.channels import ChannelBuilder
from hepulim._config.checks import consistency
from hepulim._config.checks.exposure import exposures
from hepulim._config.checks.spelling import spelling_warnings
from hepulim._config.outputs import RESULTS_FORMAT
from hepulim._config.paths import expand_variables
from hepulim._config.reading.document import Document, from_mapping
from hepulim._config.reading.text_files import read_text
from hepulim._config.reading.yaml_reader import read_yaml
from hepulim._config.samples import SampleFinder
from hepulim._config.schema import model
from hepulim._config.schema.validation import validate
from hepulim._text import labels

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
    exposed = exposures(channels) if config.blind else []
    if not damaged:
        problems += consistency.problems(config, channels, exposed, document)
    output = config.output or model.Output()
    try:
        directory = document.folder / expand_variables(output.directory)
    except HepulimError as error:
        problems.append(document.place(("output", "directory")).says(str(error)))
    refuse_all(sorted(problems, key=lambda problem: getattr(problem, "line", 0)))

    rate, revealing = config.rate or model.Rate(), {each.revealing.name for each in exposed}
    warnings = [
        *document.warnings,
        *spelling_warnings(document, channels),
        *consistency.warnings(config, channels, exposed),
    ]
    accept, accepted = frozenset(config.accept or ()), {c.name: c.accept for c in channels}
    return Analysis(
        channels=tuple(replace(c, shows_cutflow=c.name not in revealing) for c in channels),
        levels=tuple(dict.fromkeys(config.cl)),
        methods=config.computed_methods,
        title=config.title and labels.closed(config.title),
        blind=config.blind,
        combine=config.combine,
        bayesian=config.systematics == "bayesian",
        rate_label=labels.closed(rate.label or "Rate"),
        rate_unit=rate.unit and labels.closed(rate.unit),
        output=Output(
            directory=Path(os.path.normpath(directory)),
            formats=tuple(dict.fromkeys(output.formats)),
            rounding=output.rounding,
            columns=tuple(dict.fromkeys(output.columns)) if output.columns else None,
            caption=output.caption,
            label=output.label,
            lead=output.lead or "lambda",
        ),
        accept=accept,
        warnings=tuple(
            each
            for warning in warnings
            for each in weighed([warning], accepted.get(warning.channel or "", accept))
        ),
        recorded_files=document.recorded_files,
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
        stored = json.loads(read_text(path)[0]) if path.suffix == ".json" else {}
        version, config = stored["format"], stored["provenance"]["config"]
        files = tuple(map(dict, stored["provenance"].get("files", ())))
    except (KeyError, RecursionError, TypeError, ValueError):
        return None
    if version != RESULTS_FORMAT:
        raise HepulimError(f"{path} has format {version}. It needs a later release of hepulim.")
    folder = path.absolute().parent
    return replace(from_mapping(config), file=str(path), folder=folder, recorded_files=files)


def _single_name(document: Document) -> str:
    try:
        return labels.label(document.name)
    except HepulimError:
        return "config"


def _resolved(
    config: model.Config, channels: list[Channel], finder: SampleFinder
) -> dict[str, Any]:
    """The config with its defaults, its files listed, and no count that blinding hides."""
    record = config.model_dump(exclude_none=True)
    record["output"] = (config.output or model.Output()).model_dump(exclude_none=True)
    record["output"]["directory"] = "redo"  # a redo must not replace the record that it reads
    finder.record_in(record)
    for name, own in (config.channels or {}).items():
        record["channels"][name] |= {
            key: None for key in sorted(own.model_fields_set) if getattr(own, key) is None
        }
    if not config.channels:
        staying = ("factors", "accept")  # these mean more at the top level
        moved = [key for key in model.Channel.model_fields if key in record and key not in staying]
        record["channels"] = {channels[0].name: {key: record.pop(key) for key in moved}}
    if config.blind:
        for section in (record, *record["channels"].values()):
            (section.get("counts") or {}).pop("observed", None)
    return record
