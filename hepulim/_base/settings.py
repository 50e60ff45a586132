"""The settings that our numbers rest on, whatever a script or a notebook has chosen."""

import contextlib
import decimal
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.special


@contextlib.contextmanager
def own_settings() -> Iterator[None]:
    """The libraries' defaults, and afterwards the caller's settings again. Also a decorator."""
    quiet: dict[str, Any] = {kind: "ignore" for kind in scipy.special.geterr() if kind != "memory"}
    with (
        np.errstate(all="warn", under="ignore"),
        scipy.special.errstate(**quiet),
        decimal.localcontext(decimal.BasicContext, prec=28, rounding=decimal.ROUND_HALF_EVEN),
    ):
        yield
