"""TTree branches that uproot cannot read, but whose numbers lie at plain offsets.

Each reader takes the bytes of some entries, and where each entry starts and the last one ends.
"""

import functools
import math
import re
from collections.abc import Callable
from typing import Any

import awkward as ak
import numpy as np

from hepulim._events.sources.uproot_internals import entry_bytes
from hepulim._expressions.columns import Array

Reader = Callable[[Array, Array], Any]

_LEAF_TYPES = {"O": "b", "B": "i", "S": "i", "I": "i", "L": "i", "G": "i", "F": "f", "D": "f"}
_MATH_VECTOR = re.compile(
    r"(?P<many>vector<)?ROOT::Math::\w+<"
    r"(?P<coordinates>ROOT::Math::\w+<(?P<number>double|float|Double32_t)>)[^<]*"
)
_CLONES = {
    b"TLorentzVector": (64, ("fP.fX", "fP.fY", "fP.fZ", "fE")),
    b"TVector3": (40, ("fX", "fY", "fZ")),
}
"""The bytes of an element, and the doubles with which it ends."""
_HAS_BYTE_COUNT = 0x40000000


def reader_of(branch: Any) -> Reader | None:
    """None where uproot is to read the branch."""
    if branch.classname == "TBranch":
        return _leaf_list_reader(branch.member("fLeaves"))
    if not branch.top_level:
        return None
    declared = str(branch.member("fClassName", none_if_missing=True))
    if declared == "TClonesArray" and branch.num_entries:
        return _clones_reader(entry_bytes(branch, 0, 1)[0].tobytes())
    if match := _MATH_VECTOR.fullmatch(declared):
        coordinates = branch.file.streamer_named(match["coordinates"])
        names = tuple(f"fCoordinates.{element.name}" for element in coordinates.elements)
        dtype = np.dtype(">f8" if match["number"] == "double" else ">f4")
        size = 10 + len(names) * dtype.itemsize  # after a byte count, a version and a checksum
        return functools.partial(_vectors if match["many"] else _vector, size, names, dtype)
    return None


def _c_strings(data: Array, offsets: Array) -> Any:
    """ROOT stores no bytes for an empty `name/C`, and uproot then garbles the rest."""
    data = np.append(data, np.uint8(0))
    # The length comes first: one byte, or 255 and four more.
    begins = np.minimum(offsets[:-1] + np.where(data[offsets[:-1]] == 255, 5, 1), offsets[1:])
    characters = ak.contents.NumpyArray(data, parameters={"__array__": "char"})
    bounds = map(ak.index.Index64, (begins, offsets[1:]))
    return ak.Array(ak.contents.ListArray(*bounds, characters, parameters={"__array__": "string"}))


def is_memberwise(data: Array, starts: Array) -> Array:
    """Whether the collections that start here are stored member by member."""
    return np.asarray(data[starts + 4] & 0x40 != 0)


def _leaf_list_reader(leaves: Any) -> Reader | None:
    if [leaf.classname for leaf in leaves] == ["TLeafC"]:
        return _c_strings
    if len(leaves) < 2 or not any("[" in leaf.member("fTitle") for leaf in leaves):
        return None
    counters = {id(leaf.member("fLeafCount")) for leaf in leaves} - {id(None)}
    if len(counters) > 1:
        raise NotImplementedError("arrays of several lengths")
    return functools.partial(_leaf_list, [_leaf(each) for each in leaves])


def _leaf(leaf: Any) -> tuple[str, np.dtype[Any], tuple[int, ...], bool]:
    """Its name, type and fixed dimensions, and whether it has a variable one before them."""
    kind = _LEAF_TYPES[leaf.classname.removeprefix("TLeaf")]
    kind = "u" if kind == "i" and leaf.member("fIsUnsigned") else kind
    size = 8 if leaf.classname == "TLeafG" else leaf.member("fLenType")
    shape = tuple(map(int, re.findall(r"\[(\d+)\]", leaf.member("fTitle"))))
    is_counted = leaf.member("fLeafCount") is not None
    return leaf.member("fName"), np.dtype(f">{kind}{size}"), shape, is_counted


def _leaf_list(leaves: list[Any], data: Array, offsets: Array) -> Any:
    sizes = [0, 0]
    for _, dtype, shape, is_counted in leaves:
        sizes[is_counted] += dtype.itemsize * math.prod(shape)
    lengths, spare = np.divmod(np.diff(offsets) - sizes[0], sizes[1] or 1)
    _require(not np.any(spare) and np.all(lengths >= 0 if sizes[1] else lengths == 0))
    fields, starts = {}, offsets[:-1]
    for name, dtype, shape, is_counted in leaves:
        counts = (lengths if is_counted else np.ones_like(lengths)) * math.prod(shape)
        values = _numbers(data, _steps(starts, counts, dtype.itemsize), dtype).reshape(-1, *shape)
        fields[name] = ak.unflatten(values, lengths) if is_counted else values
        starts = starts + counts * dtype.itemsize
    return ak.zip(fields, depth_limit=1)


def _clones_reader(first_entry: bytes) -> Reader | None:
    """An unsplit TClonesArray names its class in each entry, before its length and lower bound."""
    match = re.search(rb"[\x01-\x1f](%s);\d+" % b"|".join(_CLONES), first_entry[:300])
    if not match:
        return None
    size, names = _CLONES[match[1]]

    def read(data: Array, offsets: Array) -> Any:
        starts = offsets[:-1] + match.end()
        lengths = _numbers(data, starts, np.dtype(">i4"))
        return _collections(size, names, np.dtype(">f8"), data, starts + 8, offsets[1:], lengths)

    return read


def _vector(size: int, names: Any, dtype: Any, data: Array, offsets: Array) -> Any:
    return _objects(size, names, dtype, data, offsets[1:])


def _vectors(size: int, names: Any, dtype: Any, data: Array, offsets: Array) -> Any:
    starts = offsets[:-1] + np.where(is_memberwise(data, offsets[:-1]), 16, 10)
    lengths = _numbers(data, starts - 4, np.dtype(">i4"))
    return _collections(size, names, dtype, data, starts, offsets[1:], lengths)


def _collections(
    size: int, names: Any, dtype: Any, data: Array, starts: Array, stops: Array, lengths: Array
) -> Any:
    strides = (stops - starts) // np.maximum(lengths, 1)
    _require(np.all(strides * lengths == stops - starts))
    ends = _steps(starts + strides, lengths, strides.repeat(lengths))
    return ak.unflatten(_objects(size, names, dtype, data, ends), lengths)


def _objects(size: int, names: Any, dtype: Any, data: Array, ends: Array) -> Any:
    """Objects of this size, which start with their byte count and end with these members."""
    _require(np.all(_numbers(data, ends - size, np.dtype(">u4")) == _HAS_BYTE_COUNT | size - 4))
    distances = dtype.itemsize * np.arange(len(names), 0, -1)
    return ak.zip(
        {n: _numbers(data, ends - d, dtype) for n, d in zip(names, distances, strict=True)}
    )


def _steps(starts: Array, counts: Array, stride: Any) -> Array:
    """From each start, so many positions a stride apart."""
    ranks = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    return np.asarray(starts.repeat(counts) + ranks * stride)


def _numbers(data: Array, positions: Array, dtype: Any) -> Array:
    at_every_byte = np.ndarray(max(len(data) - dtype.itemsize + 1, 0), dtype, data, strides=1)
    return np.asarray(at_every_byte[positions], dtype.newbyteorder("="))


def _require(holds: Any) -> None:
    if not holds:
        raise ValueError("an entry's bytes do not match its type")
