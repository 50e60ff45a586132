"""A background that falls or rises as exp(θx)."""

import numpy as np

from hepulim._stats.backgrounds.controls import Design
from hepulim._stats.backgrounds.shaped import Shaped


class Exponential(Shaped):
    shape = "exponential"
    statistic = np.positive

    @classmethod
    def description(cls, design: Design) -> str:
        return "is an exponential fitted to the sidebands"
