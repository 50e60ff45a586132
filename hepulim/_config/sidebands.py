"""A channel's keys on its control regions, as a `Design` that some kind of background can use."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

from hepulim._config.analysis import Counts, Sample
from hepulim._config.schema import model
from hepulim._config.schema.estimates import Shares, SimulatedAlpha
from hepulim._config.uncertainties import uncertainties_of
from hepulim._stats.backgrounds.controls import Design, Lack, Leakage
from hepulim._stats.backgrounds.kinds import kind_of
from hepulim._stats.backgrounds.simulated import Simulated

_SCALE_KEYS = ("alpha", "beta", "sideband_weights")
_KEYS = (*_SCALE_KEYS, "background_shape", "extrapolation_uncertainty", "signal_leakage")


def design_of(
    name: str, settings: model.Channel, events: Sample | Counts, is_own: Callable[[str], bool]
) -> tuple[Design | None, list[Lack]]:
    """None without sidebands. A default from the top level is for the channels that can use it."""
    if isinstance(events, Counts):
        regions, axes, has_corners = None, len(events.sidebands), events.corner is not None
    else:
        regions, axes = events.regions, len(events.regions.banded)
        has_corners = axes == 2
    if not axes:
        idle = (key for key in _KEYS if is_own(key) and getattr(settings, key) is not None)
        return None, [Lack(key, "this has no effect without sidebands") for key in idle]
    given = settings.background_shape or "linear"
    ((shape, parameter),) = given.items() if isinstance(given, dict) else [(given, None)]
    if shape != "linear" and is_own("background_shape"):
        settings = settings.model_copy(update={k: None for k in _SCALE_KEYS if not is_own(k)})
    lacks = []
    if is_own("beta") and settings.beta and not has_corners:
        lacks.append(Lack("beta", "beta needs a corner count, or two axes with sidebands"))
    stretch = settings.extrapolation_uncertainty
    sources = () if isinstance(stretch, float) else uncertainties_of(stretch)
    can_weight = axes == 2 or has_corners or is_own("sideband_weights")
    design = Design(
        alphas=tuple(settings.alpha) if isinstance(settings.alpha, list) else (),
        simulation=_simulation(settings.alpha),
        beta=settings.beta if has_corners else None,
        has_corners=has_corners,
        is_split=axes == 2,
        regions=regions,
        weighting=settings.sideband_weights if can_weight else None,
        uncertainty=stretch if isinstance(stretch, float) else 0.0,
        shifts=tuple(each.shift(1.0, f"extrapolation ({name})") for each in sources),
        shape=shape,
        leakage=_leakage(settings.signal_leakage),
        parameter=parameter,
    )
    kind = kind_of(design)
    if kind.rests_on_geometry and (names := [axis.name for axis in design.axes if axis.is_open]):
        message = (
            f"a window of {names[0]} is open, so its size gives no scale. Close it, or use "
            "background_shape: abcd, or alpha from simulation."
        )
        return replace(design, regions=None), [Lack("regions", message)]
    if problem := _leakage_problem(design, settings):
        lacks.append(Lack("signal_leakage", problem))
    return kind.completed(design), [*lacks, *kind.lacks(design)]


def _simulation(alpha: object) -> tuple[Simulated, Simulated] | Literal["counted"] | None:
    if not isinstance(alpha, SimulatedAlpha):
        return None
    if alpha.data:
        return "counted"
    return Simulated(alpha.signal or 0, 1.0), Simulated(alpha.sideband or 0, 1.0)


def _leakage(given: Shares | Literal["sample"] | None) -> Leakage | Literal["counted"] | None:
    if isinstance(given, Shares):
        return Leakage(tuple(given.sideband or [0.0]), given.corner or 0.0)
    return "counted" if given else None


def _leakage_problem(design: Design, settings: model.Channel) -> str | None:
    if not design.leakage:
        return None
    if not isinstance(shares := design.leakage, Leakage):
        if sum(bool(factor.data) for factor in (settings.factors or {}).values()) != 1:
            return "sample needs just one factor that is counted from data, such as the efficiency"
        return kind_of(design).leakage_problem(design, None)
    if shares.corner and not design.has_corners:
        return "there are no corner bands for the signal to leak into"
    if len(shares.sidebands) == 2 and not (design.has_corners or design.is_split):
        return "with one axis, sideband is one share for all the sidebands"
    return kind_of(design).leakage_problem(design, shares)
