"""One set of counts, from options or from a row of a table, as a channel."""

from collections.abc import Mapping
from typing import Any

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError, Place
from hepulim._config.analysis import Channel, Counts, Factor, QuotedBackground
from hepulim._config.uncertainties import Stated, quoted_background, stated, uncertainties_of
from hepulim._stats.backgrounds.controls import Design
from hepulim._stats.backgrounds.kinds import kind_of
from hepulim._text import numbers
from hepulim._text.measurements import measurement

Measured = tuple[float, Stated | None]


def measured(text: object) -> Measured:
    """A value that is not negative, and any uncertainty that is written with it."""
    value, uncertainty = measurement(text)
    return numbers.non_negative(value), None if uncertainty is None else stated(uncertainty)


def channel_of(values: Mapping[str, Any], place: Place = Place()) -> Channel:
    """From checked values, with None for those not given. `factors` has them by name."""
    with place.blamed():
        if values.get("observed") is None:
            raise HepulimError("the observed count is missing")
        design, counts = _sidebands(values)
        backgrounds, warnings = _background(values)
        factors = tuple(
            _factor(name, each, place) for name, each in values.get("factors", {}).items()
        )
    name = values.get("name") or ""
    return Channel(
        name,
        name,
        counts,
        design,
        backgrounds=backgrounds,
        factors=factors,
        level=values.get("cl"),
        warnings=tuple(warnings),
        place=place,
    )


def has_sidebands(values: Mapping[str, Any]) -> bool:
    return any(values.get(key) is not None for key in ("sideband", "sideband_x", "sideband_y"))


def _sidebands(values: Mapping[str, Any]) -> tuple[Design | None, Counts]:
    corner, alpha, beta = (values.get(key) for key in ("corner", "alpha", "beta"))
    if not has_sidebands(values) and values.get("background") and (corner, alpha) == (None, None):
        return None, Counts(values["observed"])
    split = [values.get("sideband_x"), values.get("sideband_y")]
    sidebands = split if split != [None, None] else [values.get("sideband")]
    if None in sidebands:
        raise HepulimError(
            "the sideband count is missing. Give one with its alpha, or else a background."
        )
    if values.get("sideband") not in (None, total := sum(filter(None, sidebands))):
        raise HepulimError(f"sideband is not {total}, the sum of sideband_x and sideband_y")
    if (shape := values.get("shape", "linear")) == "linear":
        if alpha is None:
            raise HepulimError("alpha is missing. Give --alpha, or a column of that name.")
        if corner and beta is None:
            raise HepulimError("a corner count needs beta (--beta), the corners' scale")
        if beta is not None and corner is None:
            raise HepulimError("beta needs a corner count (--corner), even if it is 0")
        corner = None if beta is None else corner
    design = Design(
        (alpha,) if alpha else (), beta, corner is not None, len(sidebands) == 2, shape=shape
    )
    for lack in kind_of(design).lacks(design):
        hint = "--sideband twice, or the columns sideband_x and sideband_y,"
        raise HepulimError(lack.message.replace("counts with sideband: [x, y]", hint))
    return design, Counts(values["observed"], tuple(n or 0 for n in sidebands), corner)


def _background(values: Mapping[str, Any]) -> tuple[tuple[QuotedBackground, ...], list[Caution]]:
    error = values.get("background_error")
    if not values.get("background"):
        if error is not None:
            raise HepulimError("the background's error needs a background")
        return (), []
    value, own = values["background"]
    if own is not None and error is not None:
        raise HepulimError("the background's error is given twice: with ±, and on its own")
    background, warnings = quoted_background(
        "background", value, own or error, values.get("distribution"), Place()
    )
    return (background,), warnings


def _factor(name: str, given: Measured, place: Place) -> Factor:
    value, uncertainty = given
    with Place(key=name).blamed():
        return Factor(
            name, name, numbers.positive(value), uncertainties_of(uncertainty), place=place
        )
