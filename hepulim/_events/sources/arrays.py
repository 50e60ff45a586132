"""uproot's NumPy and Awkward arrays as columns."""

from typing import Any

import awkward as ak
import numpy as np

from hepulim._base.errors import HepulimError
from hepulim._expressions.columns import MISSING, Array, Column, with_flags

_PAIR_MEMBERS = {"0": "first", "1": "second"}


def members(array: Any) -> dict[str, str]:
    """The C++ name and the field of each member, if the array holds objects or pairs."""
    fields = ak.fields(array) if isinstance(array, ak.Array) else array.dtype.names or ()
    return {_PAIR_MEMBERS.get(field, field): field for field in fields}


def column_of(array: Any) -> Column:
    if isinstance(array, np.ndarray):
        lengths = tuple(
            np.full(np.prod(array.shape[:depth]), size)
            for depth, size in enumerate(array.shape[1:], 1)
        )
        return Column(_widened(array.ravel()), lengths)
    layout, levels = array.layout, []
    while (layout := _dense(layout)).is_list and not _is_string(layout):
        layout = layout.to_ListOffsetArray64(True)
        offsets = np.asarray(layout.offsets)
        levels.append(np.diff(offsets))
        layout = layout.content[: offsets[-1]]
    if layout.is_numpy:
        return Column(_widened(np.asarray(layout.data)), tuple(levels))
    if _is_string(layout):
        return Column(np.asarray(ak.to_numpy(layout), dtype=np.str_), tuple(levels))
    if layout.is_option and layout.content.is_numpy:
        values = ak.to_numpy(layout)
        return with_flags(_widened(values.data), tuple(levels), [np.ma.getmask(values) * MISSING])
    if layout.is_unknown:
        return Column(np.empty(0), tuple(levels))
    raise HepulimError("it holds neither numbers nor strings")


def _dense(layout: Any) -> Any:
    if layout.is_indexed and not layout.is_option:
        layout = layout.project()
    return layout.to_RegularArray() if layout.is_numpy and layout.data.ndim > 1 else layout


def _is_string(layout: Any) -> bool:
    return layout.parameter("__array__") in ("string", "bytestring")


def _widened(values: Array) -> Array:
    """NumPy would compare a float32 in single precision; ROOT compares it in double."""
    if values.dtype.kind not in "biuf":
        raise HepulimError("it holds neither numbers nor strings")
    return values.astype(np.float64, copy=False) if values.dtype.kind == "f" else values
