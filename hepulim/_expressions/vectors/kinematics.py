"""Any quantity of a vector from its coordinates, in their own precision.

Scikit-HEP's `vector` has such formulas, but counts hang on ROOT's conventions at the edges, as for
the eta of a vector along the beam, or of the zero vector that ntuples hold for a missing particle.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hepulim._expressions.columns import Array
from hepulim._expressions.vectors.classes import VectorClass

_CLASSIC_BEAM_ETA = 1e11
_BEAM_ETA = 22756.0
"""ROOT::Math gives a vector along the beam this eta plus its z."""

TEMPORAL = frozenset(["e", "m", "m2", "mt", "et", "rapidity", "beta", "gamma"])
"""What a three-vector lacks."""


class _Quantities(dict[str, Any]):
    """Those of one vector, each computed when it is first needed."""

    def __init__(self, class_: VectorClass, coordinates: list[Array]) -> None:
        super().__init__(zip(class_.coordinates, coordinates, strict=True))
        self.stored, self.is_classic = class_.coordinates, class_.is_classic

    def __missing__(self, name: str) -> Any:
        return self.setdefault(name, _OF_ONE[name](self))


@dataclass(frozen=True)
class Formula:
    """A quantity of one vector or of two, as a function of all their coordinates."""

    quantity: str
    classes: tuple[VectorClass, ...]

    def __call__(self, *coordinates: Array) -> Any:
        each = iter(np.broadcast_arrays(*coordinates))
        vectors = [_Quantities(c, [next(each) for _ in c.coordinates]) for c in self.classes]
        return vectors[0][self.quantity] if len(vectors) == 1 else _OF_TWO[self.quantity](*vectors)


def _signed_root(square: Array) -> Any:
    return np.copysign(np.sqrt(np.abs(square)), square)


def _z(v: _Quantities) -> Any:
    if "theta" in v.stored:
        return v["p"] * np.cos(v["theta"])
    along_beam = v["eta"] - np.sign(v["eta"]) * _BEAM_ETA
    return np.where(v["pt"] > 0, v["pt"] * np.sinh(v["eta"]), along_beam)


def _eta(v: _Quantities) -> Any:
    side = np.sign(v["z"])
    along_beam = side * _CLASSIC_BEAM_ETA if v.is_classic else v["z"] + side * _BEAM_ETA
    return np.where(v["pt"] == 0, along_beam, np.arcsinh(v["z"] / v["pt"]))


def _momentum(v: _Quantities) -> Any:
    if "eta" not in v.stored:
        return np.sqrt(v["p2"])
    along_beam = np.maximum(np.abs(v["eta"]) - _BEAM_ETA, 0)
    return np.where(v["pt"] > 0, v["pt"] * np.cosh(v["eta"]), along_beam)


def _theta(v: _Quantities) -> Any:
    if "eta" not in v.stored:
        return _angle_of(v["pt"], v["z"])
    return np.where(
        v["pt"] > 0, 2 * np.arctan(np.exp(-v["eta"])), np.where(v["eta"] >= 0, 0, np.pi)
    )


def _transverse_energy(v: _Quantities) -> Any:
    if "eta" in v.stored:
        return v["e"] / np.cosh(v["eta"])
    return np.where(v["pt"] == 0, 0, v["e"] * v["pt"] / v["p"])


def _angle_of(y: Array, x: Array) -> Any:
    return np.where((x == 0) & (y == 0), 0, np.arctan2(y, x))


def _in_one_turn(phi: Array) -> Any:
    """Within (-pi, pi]."""
    return phi - 2 * np.pi * np.ceil(phi / (2 * np.pi) - 0.5)


def _mass2(v: _Quantities) -> Any:
    if "m" in v.stored:  # a negative mass stands for a spacelike vector
        return v["m"] * np.abs(v["m"])
    if v.is_classic or "pt" in v.stored:
        return v["e"] * v["e"] - v["p2"]
    return v["e"] * v["e"] - v["x"] * v["x"] - v["y"] * v["y"] - v["z"] * v["z"]


def _transverse_mass(v: _Quantities) -> Any:
    return _signed_root(v["m2"] + v["pt2"] if "m" in v.stored else v["e"] ** 2 - v["z"] ** 2)


def _gamma(v: _Quantities) -> Any:
    is_spacelike = v["p2"] > v["e"] ** 2
    return np.where(is_spacelike & (not v.is_classic), 0, 1 / np.sqrt(1 - v["beta"] ** 2))


_OF_ONE: dict[str, Callable[[_Quantities], Any]] = {
    "x": lambda v: v["pt"] * np.cos(v["phi"]),
    "y": lambda v: v["pt"] * np.sin(v["phi"]),
    "z": _z,
    "e": lambda v: np.sqrt(np.maximum(v["p2"] + v["m2"], 0)),
    "pt": lambda v: v["p"] * np.sin(v["theta"]) if "p" in v.stored else np.sqrt(v["pt2"]),
    "pt2": lambda v: v["x"] ** 2 + v["y"] ** 2 if "x" in v.stored else v["pt"] ** 2,
    "eta": _eta,
    "phi": lambda v: _angle_of(v["y"], v["x"]),
    "phi in one turn": lambda v: _in_one_turn(v["phi"]),
    "theta": _theta,
    "cos_theta": lambda v: np.where(v["p"] == 0, 1, v["z"] / v["p"]),
    "p": _momentum,
    "p2": lambda v: v["pt2"] + v["z"] ** 2 if "z" in v.stored else v["p"] ** 2,
    "m": lambda v: _signed_root(v["m2"]),
    "m2": _mass2,
    "mt": _transverse_mass,
    "et": _transverse_energy,
    "rapidity": lambda v: np.log((v["e"] + v["z"]) / (v["e"] - v["z"])) / 2,
    "beta": lambda v: np.where((v["p"] == 0) & (not v.is_classic), 0, v["p"] / v["e"]),
    "gamma": _gamma,
}


def _spatial_dot(a: _Quantities, b: _Quantities) -> Any:
    return a["x"] * b["x"] + a["y"] * b["y"] + a["z"] * b["z"]


def _dot(a: _Quantities, b: _Quantities) -> Any:
    return _spatial_dot(a, b) if len(a.stored) == 3 else a["e"] * b["e"] - _spatial_dot(a, b)


def _opening_angle(a: _Quantities, b: _Quantities) -> Any:
    norm = np.sqrt(a["p2"] * b["p2"])
    return np.where(norm == 0, 0, np.arccos(np.clip(_spatial_dot(a, b) / norm, -1, 1)))


_OF_TWO: dict[str, Callable[[_Quantities, _Quantities], Any]] = {
    # The method a.DeltaPhi(b) and the function DeltaPhi(a, b) have opposite signs.
    ".DeltaPhi": lambda a, b: -_in_one_turn(b["phi"] - a["phi"]),
    "DeltaPhi": lambda a, b: _in_one_turn(b["phi"] - a["phi"]),
    "DeltaR": lambda a, b: np.hypot(a["eta"] - b["eta"], _in_one_turn(b["phi"] - a["phi"])),
    "Angle": _opening_angle,
    "Dot": _dot,
}
