"""Everything that rests on uproot's private names. Each piece has a test that notices a change."""

import contextlib
import functools
import itertools
import math
import threading
from collections.abc import Iterator
from typing import Any

import awkward as ak
import numpy as np
import uproot
import xxhash

_CHECKSUM_BYTES = 8
_switching = threading.Lock()
_earlier_libraries: list[str] = []


@contextlib.contextmanager
def libdeflate() -> Iterator[None]:
    """Make uproot inflate with libdeflate, twice as fast as zlib, until the last thread leaves.

    Its public switch, `uproot.ZLIB.library`, affects only writing. If this private attribute
    goes away, reading still works, at zlib's speed.
    """
    decompressor: Any = getattr(uproot.compression, "_decompress_ZLIB", None)
    if not hasattr(decompressor, "library"):
        yield
        return
    with _switching:
        _earlier_libraries.append(decompressor.library)
        decompressor.library = "deflate"
    try:
        yield
    finally:
        with _switching:
            decompressor.library = _earlier_libraries.pop()


def built_in_classes() -> dict[str, type]:
    """uproot's models, without those that it made for a class in another file and would reuse."""
    own = ("uproot.models", "uproot.streamers")
    return {n: c for n, c in uproot.classes.copy().items() if c.__module__.startswith(own)}


def class_layouts(file: Any) -> dict[str, set[tuple[tuple[str, str], ...]]]:
    """Each class's lists of members in a file. uproot keeps only one for each class version."""
    start, cursor = file.fSeekInfo, uproot.source.cursor.Cursor(file.fSeekInfo)
    key = uproot.reading.ReadOnlyKey(
        file.chunk(start, start + file.fNbytesInfo), cursor, {}, file, file
    )
    chunk, cursor = key.get_uncompressed_chunk_cursor()
    layouts: dict[str, set[tuple[tuple[str, str], ...]]] = {}
    for each in uproot.classes["TList"].read(chunk, cursor, {}, file, file.detached, None):
        if each.classname == "TStreamerInfo":
            members = tuple((element.name, element.typename) for element in each.elements)
            layouts.setdefault(each.name, set()).add(members)
    return layouts


def holds_class(tree: Any, name: str) -> bool:
    """Whether a tree's record has an object of this class, even in the part that uproot skips."""
    return b"\xff\xff\xff\xff%s\0" % name.encode() in tree.chunk.raw_data.tobytes()


def read_in_full(tree: Any) -> Any:
    """The tree once more, with its friends. That is slow, and fails on unknown user objects."""
    tree.file.options["minimal_ttree_metadata"] = False
    try:
        return tree.parent.get()
    finally:
        tree.file.options["minimal_ttree_metadata"] = True


def entry_bytes(branch: Any, start: int, stop: int) -> tuple[Any, Any]:
    """The bytes of these entries, and where each starts and the last one ends."""
    parts, sizes = [np.empty(0, np.uint8)], [np.zeros(1, np.int64)]
    for number, (first, last) in enumerate(itertools.pairwise(branch.entry_offsets)):
        if max(first, start) < min(last, stop):
            basket = branch.basket(number)
            offsets = basket.byte_offsets
            if offsets is None:  # all are of one size
                offsets = np.arange(last - first + 1) * (len(basket.data) // (last - first))
            offsets = offsets[max(start - first, 0) : stop - first + 1]
            parts.append(basket.data[offsets[0] : offsets[-1]])
            sizes.append(np.diff(offsets))
    return np.concatenate(parts), np.concatenate(sizes).cumsum()


def decode_one_object(branch: Any) -> None:
    """The largest of the first basket. uproot may need seconds to decode all of them."""
    basket, library = branch.basket(0), uproot.interpretation.library.Awkward()
    largest = int(np.argmax(np.diff(basket.byte_offsets)))
    start, stop = map(int, basket.byte_offsets[largest : largest + 2])
    interpretation = uproot.interpretation.identify.interpretation_of(branch, {})
    context = branch.context | {"forth": threading.local()}
    data, offsets = basket.data[start:stop], np.array([0, stop - start], np.int32)
    origin = basket.member("fKeylen") + start
    array = interpretation.basket_array(data, offsets, basket, branch, context, origin, library, {})
    interpretation.final_array({0: array}, 0, 1, [0, 1], library, branch, {})


def mend_rntuple(ntuple: Any) -> None:
    """Make uproot verify an RNTuple's checksums, and find its columns cluster by cluster."""
    for group in ntuple.footer.cluster_group_records:
        link = group.page_list_link
        _verified(ntuple.read_locator(link.locator, link.env_uncomp_size)[0].raw_data)
    ntuple.read_locator = functools.partial(_page, ntuple.file.source)
    ntuple.read_cluster_range = functools.partial(_column, ntuple)
    ntuple.base_col_form = functools.partial(_widest_form, ntuple, ntuple.base_col_form)
    # uproot would search all fields for the children of each, which takes minutes for thousands.
    for field in reversed(ntuple.all_fields):
        children = (ntuple.all_fields[i] for i in ntuple._related_ids.get(field.field_id, ()))
        field._fields = [f for c in children for f in (c.fields if c.is_anonymous else [c])]


def _widest_form(ntuple: Any, usual: Any, column: Any, **options: Any) -> Any:
    """uproot gives the values of a field's widest representation the type of its first."""
    form = usual(column, **options)
    if not isinstance(form, ak.forms.NumpyForm) or options.get("is_cardinality"):
        return form
    return form.copy(primitive=ntuple.get_field_metadata(column.idx).dtype_result.name)


def _verified(raw: Any) -> Any:
    content, checksum = raw[:-_CHECKSUM_BYTES], raw[-_CHECKSUM_BYTES:]
    if xxhash.xxh3_64_intdigest(content) != int.from_bytes(checksum, "little"):
        raise OSError("a block does not match its checksum")
    return content


def _page(source: Any, locator: Any, size: int) -> tuple[Any, Any]:
    """uproot ignores a page's checksum, and zstd decodes many a damaged page."""
    has_checksum = getattr(locator, "has_checksum", False)
    stop = locator.offset + locator.num_bytes + _CHECKSUM_BYTES * has_checksum
    raw = source.chunk(locator.offset, stop).raw_data
    chunk = uproot.source.chunk.Chunk.wrap(source, _verified(raw) if has_checksum else raw)
    start = uproot.source.cursor.Cursor(0)
    if locator.num_bytes < size:
        chunk = uproot.compression.decompress(chunk, start.copy(), {}, locator.num_bytes, size)
    return chunk, start


def _column(ntuple: Any, column: int, first: int, last: int, **_: object) -> Any:
    """A column in a range of clusters.

    uproot miscounts the zeros before a field that was added late, and takes the wrong column
    for a string that has several representations.
    """
    metadata = ntuple.get_field_metadata(column)
    is_offsets = metadata.dtype_byte in uproot.const.rntuple_index_types
    clusters = [_in_cluster(ntuple, column, each) for each in range(max(first, 0), last)]
    if len(clusters) == 1 and not is_offsets:
        return clusters[0]
    parts = [np.zeros(int(is_offsets), metadata.dtype_result), *clusters]
    values = np.concatenate(parts, dtype=metadata.dtype if is_offsets else None)
    ntuple.combine_cluster_arrays(values, np.cumsum([len(each) for each in parts])[:-1], metadata)
    return values


def _in_cluster(ntuple: Any, column: int, cluster: int) -> Any:
    record, stored = ntuple.column_records[column], ntuple.page_link_list[cluster]
    siblings = ntuple._column_records_dict[record.field_id]
    per_representation = sum(each.repr_idx == 0 for each in siblings)
    alternatives = siblings[[each.idx for each in siblings].index(column) :: per_representation]
    live = [c.idx for c in alternatives if c.idx < len(stored) and not stored[c.idx].suppressed]
    values = np.empty(0, ntuple.get_field_metadata(column).dtype_result)
    if live:
        for page in stored[live[0]].pages:
            page.locator.has_checksum = page.has_checksum
        values = ntuple.read_cluster_pages(cluster, live[0], ntuple.get_field_metadata(live[0]))
    # A late column lacks its first elements, which ROOT reads as zeros.
    summary = ntuple.cluster_summaries[cluster]
    if late := max(each.first_element_index for each in alternatives):
        size = _elements_per_entry(ntuple, record.field_id)
        if (zeros := min(late - summary.num_first_entry * size, summary.num_entries * size)) > 0:
            return np.concatenate([np.zeros(zeros, values.dtype), values])
    return values


def _elements_per_entry(ntuple: Any, field: int) -> int:
    lineage = [field]
    while (parent := ntuple.field_records[lineage[-1]].parent_field_id) != lineage[-1]:
        lineage.append(parent)
    return math.prod(int(ntuple.field_records[each].repetition) or 1 for each in lineage)
