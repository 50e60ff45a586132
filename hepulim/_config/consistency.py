"""Checks that span a config's channels and sections."""

import itertools

from hepulim._config import model
from hepulim._config.analysis import Channel, Sample, SimulatedBackground
from hepulim._config.document import Document
from hepulim._config.geometry import overlap
from hepulim._stats.methods import METHODS, with_lambda


def problems(config: model.Config, channels: list[Channel], document: Document) -> list[str]:
    exposed = [
        theirs.place.says(
            f"its control regions would show the blind signal region of {ours.name}. Move them."
        )
        for ours, theirs, same_cut in _exposures(config, channels)
        if same_cut
    ]
    return [
        *_combination_problems(config, channels, document),
        *_column_problems(config, channels, document),
        *exposed,
    ]


def warnings(config: model.Config, channels: list[Channel]) -> list[str]:
    exposed = [
        f"The control regions of {theirs.name} overlap the blind signal region of {ours.name}. "
        "Unless their cuts are exclusive, they show its events."
        for ours, theirs, _ in _exposures(config, channels)
    ]
    replaced = [
        f"The {key} of the channel {name} replaces the top-level one and does not add to it. "
        f"Repeat what should apply, or give each channel its own {key} only."
        for name, own in (config.channels or {}).items()
        for key in ("cut", "backgrounds")
        if getattr(own, key) and set(getattr(config, key) or ()) - set(getattr(own, key))
    ]
    idle = []
    if config.rate and not any(channel.factors for channel in channels):
        idle = ["rate is set, but without factors there is no limit on a rate."]
    return [*_correlation_warnings(config, channels), *exposed, *replaced, *idle]


def revealing(config: model.Config, channels: list[Channel]) -> set[str]:
    """Channels whose cut flow would count another's blind events, whatever their cuts."""
    return {theirs.name for _, theirs, _ in _exposures(config, channels)}


def _exposures(
    config: model.Config, channels: list[Channel]
) -> list[tuple[Channel, Channel, bool]]:
    """Blind signal regions under another channel's control regions, and if the cuts agree."""
    found = []
    for ours, theirs in itertools.permutations(channels if config.blind else (), 2):
        first, second = ours.events, theirs.events
        if not isinstance(first, Sample) or not isinstance(second, Sample):
            continue
        hidden = {axis.variable.text: axis.signal for axis in first.selection.regions.axes}
        names = [axis.variable.text for axis in second.selection.regions.axes]
        if (
            hidden.keys() & names
            and any(
                all(
                    overlap([hidden[n], w])
                    for n, w in zip(names, box.windows, strict=True)
                    if n in hidden
                )
                for box in second.selection.regions.boxes
                if box.kind != "signal"
            )
            and {s.identity for s in first.sources} & {s.identity for s in second.sources}
        ):
            found.append((ours, theirs, _selects(first) == _selects(second)))
    return found


def _selects(sample: Sample) -> object:
    defines = {name: each.text for name, each in sample.selection.defines.items()}
    return [cut.text for cut in sample.selection.cuts], defines, {s.tree for s in sample.sources}


def _column_problems(
    config: model.Config, channels: list[Channel], document: Document
) -> list[str]:
    columns = config.output.columns or [] if config.output else []
    absent = [
        name for name in columns if name in METHODS and name not in with_lambda(config.methods)
    ]
    place = document.place(("output", "columns"))
    problems = [place.says(f"{name} is not computed. Add it to methods.") for name in absent]
    if not any(channel.factors for channel in channels):
        problems += [place.says(f"{name} needs factors") for name in columns if "rate" in name]
    return problems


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
