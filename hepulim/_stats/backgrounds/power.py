"""A background that falls or rises as a power of x, which is an exponential in ln x."""

import numpy as np

from hepulim._stats.backgrounds.controls import Design
from hepulim._stats.backgrounds.shaped import Shaped


class Power(Shaped):
    shape = "power"
    statistic = np.log

    @classmethod
    def description(cls, design: Design) -> str:
        return "is a power law fitted to the sidebands"

    @classmethod
    def range_problem(cls, design: Design, edges: list[float]) -> str | None:
        if edges[0] > 0:
            return None
        return (
            f"a power law needs x > 0, but a window starts at {edges[0]:.10g}. Move the window, "
            "or use exponential."
        )
