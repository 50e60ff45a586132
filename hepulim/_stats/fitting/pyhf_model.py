"""The one place that builds pyhf's models and meets pyhf's failures."""

import contextlib
import logging
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyhf

from hepulim._base.errors import MethodFailure
from hepulim._stats.fitting.profile import Likelihood
from hepulim._stats.fitting.workspace import Workspace


def pdf_of(document: dict[str, Any], batch_size: int | None = None) -> Any:
    config = document["measurements"][0]["config"]
    spec = {"channels": document["channels"], "parameters": config["parameters"]}
    with fitting():
        return pyhf.Model(spec, poi_name=config["poi"], batch_size=batch_size, validate=False)


class Model:
    """A workspace as a `pyhf.Model`. pyhf orders channels and parameters in its own way."""

    def __init__(self, workspace: Workspace, batch_size: int | None = None) -> None:
        self.workspace = workspace
        self.pdf = pdf_of(workspace.document(), batch_size)

    def parameters(self, likelihood: Likelihood, observed: Any, signal: Any) -> Any:
        """Those that maximise the likelihood of each outcome at this signal."""
        values = self.workspace.values(likelihood, observed, signal)
        return np.stack(
            np.broadcast_arrays(*(values[name] for name in self.pdf.config.par_order)), axis=-1
        )

    def data(self, likelihood: Likelihood, observed: Any) -> Any:
        counts = self.workspace.observations(likelihood, observed)
        columns = np.broadcast_arrays(*(counts[name] for name in self.pdf.config.channels))
        return np.stack(columns, axis=-1).astype(np.float64)


@contextlib.contextmanager
def fitting() -> Iterator[None]:
    """With pyhf's default settings, its failures as ours, and its tracebacks off the terminal."""
    theirs = pyhf.get_backend()
    pyhf.set_backend(pyhf.tensor.numpy_backend(precision="64b"), pyhf.optimize.scipy_optimizer())
    logger = logging.getLogger("pyhf.optimize.mixins")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore", RuntimeWarning)
            yield
    except pyhf.exceptions.FailedMinimization as error:
        raise MethodFailure(f"pyhf's fit failed ({error})") from None
    finally:
        logger.disabled = was_disabled
        pyhf.set_backend(*theirs)
