"""A channel with all that is uncertain in it, and whether the exact sums can serve it."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from hepulim._stats.backgrounds.base import Background
from hepulim._stats.fitting.network import SIGNAL, Network
from hepulim._stats.model import Process, Sensitivity, Shift

EVENTS = (Process(SIGNAL, 1.0),)
"""The signal of a limit in events."""


@dataclass(frozen=True)
class Experiment:
    name: str
    background: Background
    part_names: tuple[str, ...]
    signal: tuple[Process, ...] = EVENTS

    @property
    def sensitivity(self) -> float:
        return sum(process.value for process in self.signal)

    @property
    def shifts(self) -> list[Shift]:
        owners = (*self.background.shifts, *(process.shifts for process in self.signal))
        return [shift for own in owners for shift in own]

    def network(self, observed: float | None, unit: float) -> Network:
        """With every uncertainty, and with this rate as the unit of its signal."""
        count = self.background.physical_estimate if observed is None else observed
        signal = [each._replace(value=each.value * unit) for each in self.signal]
        return self.background.network(self.name).observing(count, signal)


def exact_sensitivities(experiments: Sequence[Experiment]) -> list[Sensitivity] | None:
    """None unless every source scales a whole signal evenly, in one channel or alike in all."""
    if any(each.background.has_sources for each in experiments):
        return None
    signals = [{process.shifts for process in each.signal} for each in experiments]
    if any(len(own) > 1 for own in signals):
        return None
    shifts = [own.pop() for own in signals]
    uses = Counter(shift.name for own in shifts for shift in own)
    shared = [shift for shift in shifts[0] if all(shift in own for own in shifts[1:])] * (
        len(shifts) > 1
    )
    if any(
        s.low != s.high or (uses[s.name] > 1 and s not in shared) for own in shifts for s in own
    ):
        return None
    common = math.hypot(*(shift.high for shift in shared))
    return [
        Sensitivity(each.sensitivity, math.hypot(*(s.high for s in own if s not in shared)), common)
        for each, own in zip(experiments, shifts, strict=True)
    ]


def joint_network(experiments: Sequence[Experiment], observed: Sequence[int | None]) -> Network:
    """Its signal is in nominal events of all channels together. Blind, it sees the estimates."""
    unit = 1 / sum(each.sensitivity for each in experiments)
    networks = [
        each.network(count, unit) for each, count in zip(experiments, observed, strict=True)
    ]
    if len(networks) == 1:
        return networks[0]
    shared = {shift.name for each in experiments for shift in each.shifts}
    return sum(
        (own.within(each.name, shared) for own, each in zip(networks, experiments, strict=True)),
        Network(),
    )
