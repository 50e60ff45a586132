"""Everything that rests on uproot's private names. Each piece has a test that notices a change."""

import functools
import itertools
from collections.abc import Iterable
from typing import Any

import awkward as ak
import numpy as np
import uproot
import xxhash


@functools.cache
def use_libdeflate() -> bool:
    """Make uproot inflate with libdeflate, which is about twice as fast as zlib.

    Its public switch, `uproot.ZLIB.library`, affects only writing. If this private attribute
    goes away, reading still works, at zlib's speed.
    """
    decompressor = getattr(uproot.compression, "_decompress_ZLIB", None)
    if decompressor is None or not hasattr(decompressor, "library"):
        return False
    try:
        import deflate  # noqa: F401 (uproot imports it again when it reads)
    except ImportError:
        return False
    decompressor.library = "deflate"
    return True


def c_strings(branch: Any, start: int, stop: int) -> Any:
    """A `name/C` branch, from its baskets' own offsets.

    ROOT stores no bytes for an empty string, and uproot then garbles the rest of the basket.
    """
    parts = []
    for number, (first, last) in enumerate(itertools.pairwise(branch.entry_offsets)):
        if first < stop and start < last:
            basket = branch.basket(number)
            offsets = basket.byte_offsets.astype(np.int64)
            data = np.append(basket.data, np.uint8(0))
            # The length comes first: one byte, or 255 and four more.
            begins = np.minimum(
                offsets[:-1] + np.where(data[offsets[:-1]] == 255, 5, 1), offsets[1:]
            )
            characters = ak.contents.NumpyArray(data, parameters={"__array__": "char"})
            bounds = map(ak.index.Index64, (begins, offsets[1:]))
            strings = ak.contents.ListArray(*bounds, characters, parameters={"__array__": "string"})
            parts.append(strings[max(start - first, 0) : stop - first])
    return ak.concatenate(parts)


def verify_pages(ntuple: Any, accesses: Iterable[Any]) -> None:
    """uproot ignores the checksums of pages, and zstd decodes many a damaged one."""
    for access in accesses:
        for columns in ntuple.page_link_list[access.cluster_start : access.cluster_stop]:
            column = access.column_index
            for page in columns[column].pages if column < len(columns) else ():
                if page.has_checksum:
                    start, size = page.locator.offset, page.locator.num_bytes
                    raw = ntuple.file.source.chunk(start, start + size + 8).raw_data
                    if xxhash.xxh3_64_intdigest(raw[:size]) != int.from_bytes(raw[size:], "little"):
                        raise OSError("a page does not match its checksum")
