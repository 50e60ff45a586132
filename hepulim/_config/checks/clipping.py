"""Cuts that remove part of a region, and so make its scale wrong."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from hepulim._base.cautions import Caution
from hepulim._base.errors import HepulimError
from hepulim._base.geometry import Axis
from hepulim._config.analysis import Sample, Selection
from hepulim._expressions.columns import Column
from hepulim._expressions.program import Program, Scope
from hepulim._expressions.syntax import Expression

_PROBES = (np.arange(200) + 0.5) / 200


@dataclass
class _OneVariable:
    """A tree with no branch but the axis's variable."""

    description: str
    aliases: dict[str, str] = field(default_factory=dict)

    def find(self, name: str) -> str | None:
        return name if name == self.description else None

    def names(self) -> Iterable[str]:
        return ()


def clipping_warnings(sample: Sample) -> list[Caution]:
    """Each condition on a region's variable alone is tried on values across its windows."""
    selection = sample.selection
    conditions = [condition for cut in selection.cuts for condition in cut.conditions()]
    return [
        Caution(
            "clipped_region",
            f"The cut rejects part of the regions in {axis.name}, so their sizes no "
            "longer give the right alpha and beta. Move the windows inside the cut, or loosen it.",
        )
        for axis in sample.regions.axes
        if axis.sidebands and any(_clips(condition, axis, selection) for condition in conditions)
    ]


def _clips(condition: Expression, axis: Axis, selection: Selection) -> bool:
    name = axis.name.strip("`")
    program = Program(_OneVariable(name))
    slot = program.add(condition, Scope({k: v for k, v in selection.defines.items() if k != name}))
    if program.problems or program.needs_other_files or not program.branches:
        return False
    windows = (axis.signal, *axis.sidebands, *axis.corners)
    values = np.concatenate([low + (high - low) * _PROBES for low, high in windows])
    try:
        return not program.run({name: Column(values)}, 0, len(values), {slot})[slot].holds.all()
    except HepulimError:  # it takes the variable for a collection
        return False
