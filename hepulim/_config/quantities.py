"""A channel's further backgrounds and its factors, from their checked sections."""

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError, Place
from hepulim._config import analysis
from hepulim._config.schema import quantities
from hepulim._config.uncertainties import quoted_background, relative_only, uncertainties_of
from hepulim._text.labels import closed


def background_of(
    name: str, given: quantities.Background, sample: analysis.Sample | None, place: Place
) -> tuple[analysis.SimulatedBackground | analysis.QuotedBackground, list[Caution]]:
    if given.value is not None:
        return quoted_background(name, given.value, given.uncertainty, given.distribution, place)
    sources = relative_only(given.uncertainty, "a simulated background")
    return analysis.SimulatedBackground(
        name, given.alpha or 1.0, sample or given.count or 0, sources
    ), []


def factor_of(
    name: str,
    given: quantities.Factor,
    sample: analysis.Sample | None,
    is_shared: bool,
    place: Place,
) -> analysis.Factor:
    if name.lower() == "efficiency" and given.value and given.value > 1:
        raise HepulimError(f"an efficiency cannot exceed 1. Did you mean {given.value:g}%?")
    processes = tuple(
        analysis.Factor(
            own, own, each.value, uncertainties_of(each.uncertainty), 0, is_shared, place
        )
        for own, each in (given.sum or {}).items()
    )
    value = sample or processes or (1.0 if given.value is None else given.value)
    sources, generated = uncertainties_of(given.uncertainty), given.generated or 0.0
    factor = analysis.Factor(
        name, closed(given.label or name), value, sources, generated, is_shared, place
    )
    for each in (factor, *processes):
        if isinstance(each.value, float):  # so that a wrong size is refused before any counting
            for source in each.uncertainties:
                source.shift(each.value, "")
    return factor
