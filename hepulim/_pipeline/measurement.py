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
    SimulatedBackground,
)
from hepulim._results import Quantity
from hepulim._stats.backgrounds.base import Background, Part
from hepulim._stats.backgrounds.controls import Extrapolation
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
    try:
        numbers.count(count)
    except HepulimError as error:
        raise HepulimError(place.says(str(error))) from None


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
    signal = _signal_yield(census, selection.place)
    _require_computable(signal.count, selection.place)
    if not selection.weight:
        return Simulated(signal.count, given.alpha)
    if signal.count:
        count, scale = signal.weights**2 / signal.squares, signal.squares / signal.weights
        source = "(Σw)²/Σw²"
    elif census.selected.weights > 0:
        count, scale = 0.0, census.selected.squares / census.selected.weights
        source = "none in the signal region; the weight is that of the events outside it"
    else:
        count, scale, source = 0.0, 1.0, "no event to take a weight from, so check alpha"
    warnings.append(
        Caution(
            "weighted_sample",
            f"The weighted sample {given.name} enters as {count:.4g} effective events ({source}) "
            f"with alpha = {given.alpha * scale:.4g}. This is an approximation.",
        )
    )
    return Simulated(count, given.alpha * scale)


def _signal_yield(census: "Census", place: Place) -> "Yield":
    assert census.signal, "simulation is never blind"
    if census.signal.count and not 0 < census.signal.weights < math.inf:
        raise HepulimError(
            place.says(
                f"the weights in the signal region sum to {census.signal.weights:.4g}, and a "
                "yield must be positive. Check weight, or use a larger sample."
            )
        )
    return census.signal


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
