"""A channel's keys on its control regions, as a `Design` that some kind of background can use."""

from collections.abc import Callable
from dataclasses import replace

from hepulim._config.analysis import Counts, Sample
from hepulim._config.schema import model
from hepulim._stats.backgrounds.controls import Design, Lack
from hepulim._stats.backgrounds.kinds import kind_of

_SCALE_KEYS = ("alpha", "beta", "sideband_weights")
_KEYS = (*_SCALE_KEYS, "background_shape", "extrapolation_uncertainty")


def design_of(
    settings: model.Channel, events: Sample | Counts, is_own: Callable[[str], bool]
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
    can_weight = axes == 2 or has_corners or is_own("sideband_weights")
    design = Design(
        alphas=tuple(settings.alpha or ()),
        beta=settings.beta if has_corners else None,
        has_corners=has_corners,
        is_split=axes == 2,
        regions=regions,
        weighting=settings.sideband_weights if can_weight else None,
        uncertainty=settings.extrapolation_uncertainty or 0.0,
        shape=shape,
        parameter=parameter,
    )
    kind = kind_of(design)
    if kind.rests_on_geometry and (names := [axis.name for axis in design.axes if axis.is_open]):
        message = (
            f"a window of {names[0]} is open, so its size gives no scale. Close it, or use "
            "background_shape: abcd, or alpha from simulation."
        )
        return replace(design, regions=None), [Lack("regions", message)]
    return kind.completed(design), [*lacks, *kind.lacks(design)]
