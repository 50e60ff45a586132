"""One selection on one chunk: from evaluated columns to the candidates that pass the cut."""

import functools
import itertools
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from hepulim._base.errors import HepulimError
from hepulim._config.analysis import Selection
from hepulim._events.candidates import Candidates
from hepulim._events.tallying.grid import Grid
from hepulim._events.tallying.tallies import Tally
from hepulim._expressions.columns import (
    MISSING,
    OUT_OF_RANGE,
    OVERRULED,
    UNDEFINED,
    Array,
    Column,
    aligned,
    reduce_lists,
)
from hepulim._expressions.syntax import Expression

_REPORTED = {
    "undefined_value": UNDEFINED,
    "missing_element": OVERRULED,
    "index_out_of_range": OUT_OF_RANGE,
}


def select(
    selection: Selection, grid: Grid, columns: Sequence[Column], start: int
) -> tuple[Candidates, Tally]:
    """`columns` are the values of `selection.expressions` on the entries from `start` on."""
    flat_cuts = columns[: len(selection.cuts)]
    each = iter(_aligned(selection, columns))
    cuts, variables, keys = (
        [next(each) for _ in group]
        for group in (selection.cuts, selection.regions.axes, selection.event_id)
    )
    rank = next(each) if selection.choice and selection.choice.by else None
    weight = next(each) if selection.weight else None

    totals = variables[0].totals if variables[0].lengths else None
    tally = _bookkeeping(selection, grid, flat_cuts, cuts, variables, totals)
    needed = [cut.holds for cut in cuts]
    needed += [~each.flagged(MISSING) for each in (*variables, *keys) if each.flags is not None]
    rows = np.flatnonzero(_all(needed)) if needed else np.arange(len(variables[0].values))

    coordinates = [variable.doubles.take(rows) for variable in variables]
    entry = rows if totals is None else np.arange(len(totals)).repeat(totals).take(rows)
    ranks = None if rank is None else _with_gaps(rank, rows)
    if ranks is not None and selection.choice and selection.choice.rule == "highest":
        ranks = -ranks
    weights = None if weight is None else _with_gaps(weight, rows)
    if selection.weight and weights is not None and not np.isfinite(weights).all():
        where = start + entry[np.isfinite(weights).argmin()]
        raise HepulimError(selection.weight.place.says(f"no finite weight in entry {where}"))
    identities = zip(selection.event_id, keys, strict=True)
    candidates = Candidates(
        entry=entry + start,
        keys=[_whole_numbers(expression, key.numbers.take(rows)) for expression, key in identities],
        cell=grid.cells(coordinates),
        coordinates=coordinates,
        rank=ranks,
        weight=weights,
        may_share_events=totals is not None or bool(keys),
    )
    return candidates, tally


def _aligned(selection: Selection, columns: Sequence[Column]) -> list[Column]:
    """One value per candidate in every column."""
    model = next((column for column in columns if column.lengths), columns[0])
    for expression, column in zip(selection.expressions, columns, strict=True):
        try:
            if column.is_text:
                raise HepulimError("this is a string. Compare it with == or !=.")
            if column.lengths and expression in selection.event_id:
                raise HepulimError("an event_id has one value per entry, not a collection")
            if column.lengths:
                aligned([model, column])
        except HepulimError as error:
            raise HepulimError(expression.complaint(0, str(error))) from None
    return aligned(columns)


def _bookkeeping(
    selection: Selection,
    grid: Grid,
    flat_cuts: Sequence[Column],
    cuts: Sequence[Column],
    variables: Sequence[Column],
    totals: Array | None,
) -> Tally:
    """The cut flow and the incidents of evaluation, in entries.

    Blind, they cover only entries in the control regions with nothing in the signal region:
    a total would give the rest away. Rows that share an event cannot be told apart so early.
    """
    if selection.blind and selection.event_id:
        return Tally()

    def per_entry(mask: Array) -> Array:
        return mask if totals is None else reduce_lists(np.logical_or, mask, totals)

    visible = None
    if selection.blind:
        cells = grid.cells([variable.doubles for variable in variables])
        present = _all([np.ones(len(cells), np.bool_), *(~v.flagged(MISSING) for v in variables)])
        visible = per_entry(grid.control[cells] & present) & ~per_entry(
            grid.signal[cells] & present
        )

    def entries(mask: Array) -> int:
        return int(np.count_nonzero(mask if visible is None else mask & visible))

    flow = [
        len(variables[0].values if totals is None else totals)
        if visible is None
        else entries(visible)
    ]
    # Cuts on whole entries also pass those without a candidate, until one looks at candidates.
    whole = list(itertools.takewhile(lambda cut: not cut.lengths, flat_cuts))
    flow += map(entries, _survivors(whole))
    if len(whole) < len(cuts):
        flow += (entries(per_entry(mask)) for mask in _survivors(cuts)[len(whole) :])

    incidents = Counter[str]()
    if any(column.flags is not None for column in (*cuts, *variables)):
        everything = np.ones(len(variables[0].values), np.bool_)
        at_stake = _all([everything, *(c.holds | c.flagged(~MISSING) for c in cuts)])
        for name, flag in _REPORTED.items():
            raised = functools.reduce(np.logical_or, (c.flagged(flag) for c in (*cuts, *variables)))
            incidents[name] = entries(per_entry(raised & at_stake))
    for expression, cut in zip(selection.cuts, cuts, strict=True):
        if expression.steps[-1].operation == "*":
            incidents["weight_as_cut"] += entries(per_entry(cut.holds & (cut.values != 1)))
    return Tally(cutflow=np.array(flow), incidents=+incidents)


def _survivors(cuts: Sequence[Column]) -> list[Array]:
    """What is left after each cut in turn."""
    return list(itertools.accumulate((cut.holds for cut in cuts), np.logical_and))


def _all(masks: Iterable[Array]) -> Array:
    return functools.reduce(np.logical_and, masks)


def _with_gaps(column: Column, rows: Array) -> Array:
    """Doubles, with NaN for a missing element."""
    return np.where(column.flagged(MISSING), np.nan, column.doubles).take(rows)


def _whole_numbers(expression: Expression, values: Array) -> Array:
    """64-bit integers, so that files that store them in different types agree."""
    if values.dtype.kind == "f" and not np.all(
        (values == np.trunc(values)) & (abs(values) < 2**63)
    ):
        raise HepulimError(expression.complaint(0, "an event_id must be a whole number"))
    return values.astype(np.int64)
