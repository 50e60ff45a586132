"""The functions and constants of the language, under their C and TMath names."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Function:
    """Takes and gives doubles, element by element."""

    arity: int
    apply: Callable[..., Any]


def _constant(value: float) -> Function:
    return Function(0, lambda: value)


def _special(name: str) -> Callable[..., Any]:
    def apply(*arguments: Any) -> Any:
        import scipy.special  # late, as few cuts need it

        return getattr(scipy.special, name)(*arguments)

    return apply


def _round_half_away(x: Any) -> Any:
    whole = np.trunc(x)
    return whole + np.sign(x) * (np.abs(x - whole) >= 0.5)


def _chi2_probability(chi2: Any, ndf: Any) -> Any:
    return np.where((ndf < 1) | (chi2 < 0), 0.0, _special("chdtrc")(np.trunc(ndf), chi2))


def _wrap_angle(phi: Any) -> Any:
    return np.where((-np.pi <= phi) & (phi < np.pi), phi, (phi + np.pi) % math.tau - np.pi)


_SPELLINGS = {
    "abs fabs TMath::Abs": Function(1, np.abs),
    "sqrt TMath::Sqrt": Function(1, np.sqrt),
    "cbrt": Function(1, np.cbrt),
    "sq TMath::Sq": Function(1, np.square),
    "pow TMath::Power": Function(2, np.power),
    "exp TMath::Exp": Function(1, np.exp),
    "log TMath::Log": Function(1, np.log),
    "log2 TMath::Log2": Function(1, np.log2),
    "log10 TMath::Log10": Function(1, np.log10),
    "sin TMath::Sin": Function(1, np.sin),
    "cos TMath::Cos": Function(1, np.cos),
    "tan TMath::Tan": Function(1, np.tan),
    "asin TMath::ASin": Function(1, np.arcsin),
    "acos TMath::ACos": Function(1, np.arccos),
    "atan TMath::ATan": Function(1, np.arctan),
    "atan2 TMath::ATan2": Function(2, np.arctan2),
    "sinh TMath::SinH": Function(1, np.sinh),
    "cosh TMath::CosH": Function(1, np.cosh),
    "tanh TMath::TanH": Function(1, np.tanh),
    "asinh TMath::ASinH": Function(1, np.arcsinh),
    "acosh TMath::ACosH": Function(1, np.arccosh),
    "atanh TMath::ATanH": Function(1, np.arctanh),
    "hypot TMath::Hypot": Function(2, np.hypot),
    "min TMath::Min": Function(2, np.minimum),
    "max TMath::Max": Function(2, np.maximum),
    "fmin": Function(2, np.fmin),
    "fmax": Function(2, np.fmax),
    "fmod": Function(2, np.fmod),
    "floor TMath::Floor TMath::FloorNint": Function(1, np.floor),
    "ceil TMath::Ceil TMath::CeilNint": Function(1, np.ceil),
    "round": Function(1, _round_half_away),
    "rint TMath::Nint": Function(1, np.rint),
    "int trunc": Function(1, np.trunc),
    "double float": Function(1, np.positive),
    "bool": Function(1, lambda x: x != 0),
    "sign": Function(1, lambda x: np.where(x < 0, -1.0, 1.0)),
    "copysign TMath::Sign": Function(2, np.copysign),
    "isnan TMath::IsNaN": Function(1, np.isnan),
    "isinf": Function(1, np.isinf),
    "isfinite TMath::Finite": Function(1, np.isfinite),
    "erf TMath::Erf": Function(1, _special("erf")),
    "erfc TMath::Erfc": Function(1, _special("erfc")),
    "TMath::Prob": Function(2, _chi2_probability),
    "TVector2::Phi_mpi_pi": Function(1, _wrap_angle),
    "TMath::Pi": _constant(math.pi),
    "TMath::TwoPi": _constant(math.tau),
    "TMath::PiOver2": _constant(math.pi / 2),
    "TMath::PiOver4": _constant(math.pi / 4),
    "TMath::InvPi": _constant(1 / math.pi),
    "TMath::E": _constant(math.e),
    "TMath::Sqrt2": _constant(math.sqrt(2)),
    "TMath::Ln10": _constant(math.log(10)),
    "TMath::DegToRad": _constant(math.pi / 180),
    "TMath::RadToDeg": _constant(180 / math.pi),
    "TMath::C": _constant(299_792_458.0),
    "TMath::Infinity": _constant(math.inf),
}

FUNCTIONS = {name: function for names, function in _SPELLINGS.items() for name in names.split()}

SPECIAL_ARITIES = {
    **dict.fromkeys(["Sum$", "Min$", "Max$", "Length$", "TMath::Even", "TMath::Odd"], 1),
    **dict.fromkeys(["MinIf$", "MaxIf$", "Alt$", "strstr"], 2),
}
"""Functions that take whole collections, integers or strings."""

CONSTANTS: dict[str, float] = {
    **dict.fromkeys(["pi", "M_PI"], math.pi),
    **dict.fromkeys(["true", "True", "kTRUE"], True),
    **dict.fromkeys(["false", "False", "kFALSE"], False),
}
"""A branch of the same name comes first."""

CASTS = {
    **dict.fromkeys(["int", "long", "short", "Int_t", "Long_t", "Long64_t", "Short_t"], "int"),
    **dict.fromkeys(["double", "float", "Double_t", "Float_t"], "double"),
    **dict.fromkeys(["bool", "Bool_t"], "bool"),
}
