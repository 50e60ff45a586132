"""A combination whose channels share at most a scale of the signal, by exact sums."""

from collections.abc import Sequence

from hepulim._base.progress import Progress
from hepulim._stats.combination.band import expected_rates
from hepulim._stats.combination.rates import Mode, combined_rates, p_values
from hepulim._stats.model import ExpectedRates, Interval


class ExactCombination:
    def __init__(self, modes: Sequence[Mode], levels: Sequence[float]) -> None:
        # A channel without signal says nothing of the rate, as it shares no background.
        self._kept = [i for i, mode in enumerate(modes) if mode.sensitivity.value]
        self._modes, self._levels = [modes[i] for i in self._kept], levels

    def rates(self, observed: Sequence[int]) -> list[Interval]:
        counts = [observed[i] for i in self._kept]
        return [Interval(rate) for rate in combined_rates(self._modes, counts, self._levels)]

    def p_values(self, observed: Sequence[int]) -> tuple[float, float]:
        return p_values(self._modes, [observed[i] for i in self._kept])

    def expected(self, progress: Progress) -> ExpectedRates | None:
        return expected_rates(self._modes, self._levels, progress)
