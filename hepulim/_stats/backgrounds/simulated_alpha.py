"""Sidebands in data, scaled by a simulated background's ratio with its Poisson uncertainty."""

from collections.abc import Iterator, Sequence

from hepulim._base.cautions import Caution
from hepulim._stats.backgrounds.controls import Design, Lack
from hepulim._stats.backgrounds.ratio import Ratio
from hepulim._stats.backgrounds.simulated import Simulated


class SimulatedAlpha(Ratio):
    @classmethod
    def is_meant(cls, design: Design) -> bool:
        return bool(design.simulation) and super().is_meant(design)

    @classmethod
    def lacks(cls, design: Design) -> Iterator[Lack]:
        if design.has_corners or design.is_split or design.weighting == "per_axis":
            yield Lack(
                "alpha", "alpha from simulation is for one axis with sidebands, and no corners"
            )

    @classmethod
    def description(cls, design: Design) -> str:
        return "is scaled from the sidebands by simulation"

    @property
    def _simulation(self) -> tuple[Simulated, Simulated]:
        assert isinstance(self.design.simulation, tuple), "the sample has been counted"
        return self.design.simulation

    @property
    def regions(self) -> dict[str, float]:
        signal, sideband = self._simulation
        return {
            "sideband": self.counts[0],
            "simulated_signal_region": signal.count,
            "simulated_sideband": sideband.count,
        }

    @property
    def factor(self) -> float:
        """The ratio of the two regions' typical weights."""
        signal, sideband = self._simulation
        return signal.alpha / sideband.alpha

    @property
    def alphas(self) -> tuple[float, ...]:
        signal, sideband = self._simulation
        return (signal.estimate / sideband.estimate,) if sideband.count else ()

    def echo(self, sidebands: Sequence[float], corner: float) -> float:
        signal, sideband = self._simulation
        return sum(sidebands) * self.factor * (signal.count + 1) / (sideband.count + 1)

    def cautions(self) -> list[Caution]:
        return self.empty_denominator("simulated sidebands", "Use a larger sample.")
