"""The signal and the background of each channel as functions of standard normals z.

A named source is one z. So is each background's own uncertainty, through its quantiles.
"""

import copy
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from hepulim._base.errors import HepulimError
from hepulim._stats.model import Shift
from hepulim._stats.numerics.series import Floats
from hepulim._stats.numerics.shifts import bend, bend_slope
from hepulim._stats.sources.experiment import Experiment

MAX_DIMENSIONS = 1000
_TABLE_STEP = 0.02
_TABLE = np.linspace(-8, 8, round(16 / _TABLE_STEP) + 1, dtype=np.float64)


class Yields:
    def __init__(self, experiments: Sequence[Experiment]) -> None:
        rows: list[tuple[int, float, tuple[Shift, ...]]] = []
        self._tables: dict[int, tuple[str, Floats]] = {}
        """By row: a name, and the logarithms of the quantiles."""
        self.channels = count = len(experiments)
        for channel, experiment in enumerate(experiments):
            where = f" ({experiment.name})" * (count > 1)
            rows += [(channel, each.value, each.shifts) for each in experiment.signal if each.value]
            for name, (part, shifts) in zip(
                experiment.part_names, experiment.background.varied, strict=True
            ):
                if part.leaks:
                    raise HepulimError(
                        "signal_leakage does not work with named sources on backgrounds, nor with "
                        "asymmetric or partly shared ones. Give plain uncertainties."
                    )
                if part.stretch:
                    shifts = (*shifts, Shift.of(f"extrapolation ({experiment.name})", part.stretch))
                if not part.is_exact:
                    logs = np.log(np.maximum(part.mean_quantiles(_TABLE), 1e-200))
                    self._tables[len(rows)] = (f"{name}, own uncertainty{where}", logs)
                if part.estimate or not part.is_exact:
                    rows.append((count + channel, part.estimate if part.is_exact else 1.0, shifts))
        self._rows = rows
        self._sums = np.array([[row[0] == i for i in range(2 * count)] for row in rows], np.float64)
        self._log_sizes = np.log([row[1] for row in rows])
        self._uses = Counter(shift.name for _, _, shifts in rows for shift in shifts)
        self._frozen: str | None = None
        self._lay_out()

    def _lay_out(self) -> None:
        """The even sources that touch one yield alone add up to one z."""
        columns: dict[str | int, int] = {}
        entries = []
        for row, (_, _, shifts) in enumerate(self._rows):
            alone = [s for s in shifts if self._uses[s.name] == 1 and s.low == s.high]
            if alone:
                width = math.hypot(*(s.high for s in alone if s.name != self._frozen))
                entries.append((row, columns.setdefault(row, len(columns)), width, width))
            for shift in (s for s in shifts if s not in alone):
                sizes = (0.0, 0.0) if shift.name == self._frozen else shift[1:3]
                entries.append((row, columns.setdefault(shift.name, len(columns)), *sizes))
        self._first_table = len(columns)
        self.dimensions = max(len(columns) + len(self._tables), 1)
        if self.dimensions > MAX_DIMENSIONS:
            raise HepulimError(
                f"the uncertainties span more than the limit of {MAX_DIMENSIONS:,} dimensions"
            )
        self._even, odd = np.zeros((2, self.dimensions, len(self._rows)))
        for row, column, low, high in entries:
            self._even[column, row], odd[column, row] = (high + low) / 2, (high - low) / 2
        self._bent = np.flatnonzero(odd.any(axis=1))
        self._odd = odd[self._bent]
        kept = [*self._bent, *range(len(columns), len(columns) + len(self._tables))]
        self.projection = np.hstack([self._even, np.eye(self.dimensions)[:, kept]])
        """The yields depend on z only through the view z @ projection."""

    @property
    def names(self) -> list[str]:
        """Of everything uncertain."""
        return [*self._uses, *(name for name, _ in self._tables.values())]

    def without(self, name: str) -> "Yields":
        """With that one fixed at its median, and the same meaning of every other z."""
        other = copy.copy(self)
        other._frozen = name
        other._lay_out()
        return other

    def _terms(self, view: Floats) -> tuple[Floats, list[Floats]]:
        """Each yield, and the slope of the logarithm of each tabulated one."""
        rows, first_table = len(self._rows), len(self._rows) + len(self._bent)
        logs, slopes = view[:, :rows] + self._log_sizes, []
        if len(self._bent):
            logs += bend(view[:, rows:first_table]) @ self._odd
        for column, (row, (name, table)) in enumerate(self._tables.items(), first_table):
            place = (view[:, column] * (name != self._frozen) - _TABLE[0]) / _TABLE_STEP
            cell = np.clip(place, 0, len(table) - 2).astype(np.int64)
            rise = table[cell + 1] - table[cell]
            logs[:, row] += table[cell] + rise * (place - cell)
            slopes.append(rise / _TABLE_STEP * (name != self._frozen))
        return np.exp(np.minimum(logs, 200, out=logs), out=logs), slopes

    def backgrounds(self, z: Floats) -> Floats:
        return self._terms(z @ self.projection)[0] @ self._sums[:, self.channels :]

    def means(self, view: Floats, rate: float) -> Floats:
        """Of each channel's signal region, for each row of z @ projection."""
        sums = self._sums[:, : self.channels] * rate + self._sums[:, self.channels :]
        return (sums.T @ self._terms(view)[0].T).T + 1e-200

    def linearised(self, z: Floats, rates: Floats) -> tuple[Floats, Floats]:
        """The means, and the derivatives of their logarithms by each z."""
        terms, slopes = self._terms(z @ self.projection)
        signal, background = self._sums[:, : self.channels].T, self._sums[:, self.channels :].T
        shares = terms[:, None, :] * (signal * rates[:, None, None] + background)
        means = shares.sum(axis=2) + 1e-200
        shares /= means[:, :, None]
        gains = (shares.reshape(-1, len(self._rows)) @ self._even.T).reshape(*means.shape, -1)
        gains[:, :, self._bent] += shares @ self._odd.T * bend_slope(z[:, None, self._bent])
        for column, (row, slope) in enumerate(
            zip(self._tables, slopes, strict=True), self._first_table
        ):
            gains[:, :, column] = shares[:, :, row] * slope[:, None]
        return means, gains

    @property
    def sensitivities(self) -> Floats:
        """Each channel's nominal signal events per unit rate."""
        sizes: Floats = np.exp(self._log_sizes) @ self._sums[:, : self.channels]
        return sizes
