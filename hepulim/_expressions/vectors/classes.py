"""ROOT's vector classes: their members, and the names that expressions may call."""

from dataclasses import dataclass

CARTESIAN = ("x", "y", "z", "e")


@dataclass(frozen=True)
class VectorClass:
    coordinates: tuple[str, ...]
    members: tuple[str, ...]
    is_classic: bool = False
    """TLorentzVector or TVector3, whose conventions differ a little from ROOT::Math's."""


def _generic(coordinates: str, members: str) -> VectorClass:
    return VectorClass(
        tuple(coordinates.split()), tuple(f"fCoordinates.{each}" for each in members.split())
    )


CONSTRUCTORS = {
    "TLorentzVector": VectorClass(CARTESIAN, ("fP.fX", "fP.fY", "fP.fZ", "fE"), is_classic=True),
    "PtEtaPhiMVector": _generic("pt eta phi m", "fPt fEta fPhi fM"),
    "PtEtaPhiEVector": _generic("pt eta phi e", "fPt fEta fPhi fE"),
    "PxPyPzMVector": _generic("x y z m", "fX fY fZ fM"),
    **dict.fromkeys(["PxPyPzEVector", "XYZTVector"], _generic("x y z e", "fX fY fZ fT")),
    "TVector3": VectorClass(CARTESIAN[:3], ("fX", "fY", "fZ"), is_classic=True),
    "XYZVector": _generic("x y z", "fX fY fZ"),
    "RhoEtaPhiVector": _generic("pt eta phi", "fRho fEta fPhi"),
}
CLASSES = (
    *dict.fromkeys(CONSTRUCTORS.values()),
    _generic("pt z phi", "fRho fZ fPhi"),
    _generic("p theta phi", "fR fTheta fPhi"),
)
"""Four-vectors come first, as some have all the members of a three-vector."""

_SPELLINGS = {
    "x": "Px X",
    "y": "Py Y",
    "z": "Pz Z",
    "e": "E Energy T",
    "pt": "Pt Perp Rho",
    "pt2": "Perp2",
    "eta": "Eta PseudoRapidity",
    "phi": "Phi",
    "theta": "Theta",
    "cos_theta": "CosTheta",
    "p": "P R",
    "p2": "P2",
    "m": "M Mag mass",
    "m2": "M2 Mag2",
    "mt": "Mt",
    "et": "Et",
    "rapidity": "Rapidity",
    "beta": "Beta",
    "gamma": "Gamma",
}
ACCESSORS = {
    spelling: quantity
    for quantity, names in _SPELLINGS.items()
    for name in names.split()
    for spelling in (name, name.lower())
}
"""The quantity that each gives. ROOT::Math has most of them in lower case too."""

METHODS = {
    **dict.fromkeys([*ACCESSORS, "Vect"], (0,)),
    **dict.fromkeys(["DeltaR", "DeltaPhi", "Angle", "Dot"], (1,)),
}
UTILITIES = ("DeltaR", "DeltaPhi", "InvariantMass")
"""Functions of two vectors, from ROOT::Math::VectorUtil."""


def quantity_of(accessor: str, owner: VectorClass) -> str:
    """Two names mean one thing in one class, and another in the next."""
    is_spatial = len(owner.coordinates) == 3
    if accessor.lower() == "rho" and owner.is_classic and not is_spatial:
        return "p"
    if accessor.lower().startswith("mag") and is_spatial:
        return ACCESSORS[accessor].replace("m", "p")
    return ACCESSORS[accessor]
