"""A channel's counts, as the statistical model of its background and its sensitivity."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError, Place
from hepulim._config.analysis import (
    Channel,
    Counts,
    Factor,
    QuotedBackground,
    Sample,
    Selection,
    SimulatedBackground,
)
from hepulim._results import Quantity
from hepulim._stats.backgrounds.base import Background, Part
from hepulim._stats.backgrounds.controls import Extrapolation, Leakage
from hepulim._stats.backgrounds.kinds import kind_of
from hepulim._stats.backgrounds.quoted import Quoted
from hepulim._stats.backgrounds.simulated import Simulated
from hepulim._stats.model import Sensitivity, lognormal_width
from hepulim._text import numbers

if TYPE_CHECKING:  # the calculator commands must not import uproot
    from hepulim._events.tallying.census import Census, Yield


@dataclass(frozen=True)
class Measurement:
    counts: Counts
    background: Background
    sidebands: Extrapolation | None
    sensitivity: Sensitivity | None
    backgrounds: tuple[Quantity, ...]
    factors: tuple[Quantity, ...]
    warnings: tuple[Caution, ...]


def measurement_of(channel: Channel, censuses: "Mapping[Sample, Census]") -> Measurement:
    counts, warnings = _counts(channel, censuses), list[Caution]()
    sidebands = None
    if design := channel.design:
        if sample := channel.alpha_sample:
            design = replace(
                design, simulation=_simulated_alpha(sample, censuses[sample], warnings)
            )
        if design.leakage == "counted":
            design = replace(design, leakage=_counted_leakage(channel, censuses))
        profiles = censuses[channel.events].profiles if isinstance(channel.events, Sample) else ()
        sidebands = kind_of(design).measured(design, counts.sidebands, counts.corner or 0, profiles)
        counts = replace(counts, sidebands=sidebands.counts)
    for count in (counts.observed, *counts.sidebands, counts.corner):
        _require_computable(count or 0, channel.place)
    others = tuple(_other(each, censuses, warnings) for each in channel.backgrounds)
    background = Background((sidebands, *others) if sidebands else others)
    names = ["sidebands"] * bool(sidebands) + [each.name for each in channel.backgrounds]
    contributions = tuple(
        Quantity(name, name, part.estimate, math.sqrt(part.variance))
        for name, part in zip(names, background.parts, strict=True)
    )
    factors, sensitivity = _sensitivity(channel, censuses)
    return Measurement(
        counts, background, sidebands, sensitivity, contributions, factors, tuple(warnings)
    )


def _counts(channel: Channel, censuses: "Mapping[Sample, Census]") -> Counts:
    if not isinstance(channel.events, Sample):
        return channel.events
    census = censuses[channel.events]
    observed = census.signal.count if census.signal else None
    corner = census.corner.count if channel.design and channel.design.has_corners else None
    return Counts(observed, tuple(each.count for each in census.sidebands), corner)


def _require_computable(count: int, place: Place) -> None:
    with place.blamed():
        numbers.count(count)


def _other(
    given: SimulatedBackground | QuotedBackground,
    censuses: "Mapping[Sample, Census]",
    warnings: list[Caution],
) -> Part:
    if isinstance(given, QuotedBackground):
        return Quoted(given.value, given.uncertainty)
    if not isinstance(given.events, Sample):
        return Simulated(given.events, given.alpha)
    census, selection = censuses[given.events], given.events.selection
    part, source = _effective(_signal_yield(census, selection.place), census, selection)
    part = replace(part, alpha=part.alpha * given.alpha)
    if selection.weight:
        text = (
            f"The weighted sample {given.name} enters as {part.count:.4g} effective events "
            f"({source}) with alpha = {part.alpha:.4g}. This is an approximation."
        )
        warnings.append(Caution("weighted_sample", text))
    return part


def _simulated_alpha(
    sample: Sample, census: "Census", warnings: list[Caution]
) -> tuple[Simulated, Simulated]:
    place = sample.selection.place
    yields = _signal_yield(census, place), _positive(census.sidebands[0], "sidebands", place)
    signal, sideband = (_effective(each, census, sample.selection)[0] for each in yields)
    if sample.selection.weight:
        text = (
            f"The weighted sample for alpha enters as {signal.count:.4g} effective events in the "
            f"signal region and {sideband.count:.4g} in the sidebands. This is an approximation."
        )
        warnings.append(Caution("weighted_sample", text))
    return signal, sideband


def _counted_leakage(channel: Channel, censuses: "Mapping[Sample, Census]") -> Leakage:
    (factor,) = (factor for factor in channel.factors if isinstance(factor.value, Sample))
    assert isinstance(factor.value, Sample)
    census, signal = censuses[factor.value], _value(factor, censuses)[0] * factor.generated
    *sidebands, corner = (
        _positive(each, "control regions", factor.place).weights / signal
        for each in (*census.sidebands, census.corner)
    )
    return Leakage(tuple(sidebands), corner)


def _effective(found: "Yield", census: "Census", selection: Selection) -> tuple[Simulated, str]:
    """A region's weights as so many events of one weight, and where that weight comes from."""
    _require_computable(found.count, selection.place)
    if not selection.weight:
        return Simulated(found.count, 1.0), ""
    if found.count:
        return Simulated(
            found.weights**2 / found.squares, found.squares / found.weights
        ), "(Σw)²/Σw²"
    if census.selected.weights > 0:
        source = "none in the signal region; the weight is that of the events outside it"
        return Simulated(0.0, census.selected.squares / census.selected.weights), source
    return Simulated(0.0, 1.0), "no event to take a weight from, so check alpha"


def _signal_yield(census: "Census", place: Place) -> "Yield":
    assert census.signal, "simulation is never blind"
    return _positive(census.signal, "signal region", place)


def _positive(found: "Yield", region: str, place: Place) -> "Yield":
    if found.count and not 0 < found.weights < math.inf:
        raise HepulimError(
            place.says(
                f"the weights in the {region} sum to {found.weights:.4g}, and a yield must be "
                "positive. Check weight, or use a larger sample."
            )
        )
    return found


def _sensitivity(
    channel: Channel, censuses: "Mapping[Sample, Census]"
) -> tuple[tuple[Quantity, ...], Sensitivity | None]:
    quantities, own, shared = [], list[float](), list[float]()
    for factor in channel.factors:
        value, counting_error = _value(factor, censuses)
        stated = factor.uncertainty if factor.is_relative else factor.uncertainty / value
        if stated > 1:
            raise HepulimError(factor.place.says(numbers.too_uncertain(factor.uncertainty, value)))
        (shared if factor.shared else own).append(stated)
        own.append(counting_error)
        is_counted = isinstance(factor.value, Sample)
        quantities.append(
            Quantity(
                factor.name,
                factor.label,
                value,
                value * math.hypot(stated, counting_error),
                shared=factor.shared,
                is_efficiency=is_counted or factor.name.lower() == "efficiency",
            )
        )
    if not quantities:
        return (), None
    product = math.prod(quantity.value for quantity in quantities)
    if not 1e-200 < product < 1e200:
        raise HepulimError(channel.place.says(f"the product of the factors is {product:g}"))
    return tuple(quantities), Sensitivity(product, lognormal_width(*own), lognormal_width(*shared))


def _value(factor: Factor, censuses: "Mapping[Sample, Census]") -> tuple[float, float]:
    """The factor, and its relative binomial error if it is counted."""
    if not isinstance(factor.value, Sample):
        return factor.value, 0.0
    signal = _signal_yield(censuses[factor.value], factor.place)
    if not signal.count:
        message = "no simulated signal lies in the signal region. Check the sample and the cut."
        raise HepulimError(factor.place.says(message))
    efficiency = signal.weights / factor.generated
    if efficiency > 1 + 1e-9:
        message = (
            f"{signal.weights:g} events are selected, more than the {factor.generated:g} generated"
        )
        raise HepulimError(factor.place.says(message))
    return efficiency, math.sqrt(max(1 - efficiency, 0.0) * signal.squares) / signal.weights
