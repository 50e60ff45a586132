"""Large backgrounds with corners skip their far tail, against the full table of weights."""

import weakref

import numpy as np
import pytest

from hepulim._stats.backgrounds.base import Background
from hepulim._stats.backgrounds.linear import Linear
from hepulim._stats.numerics.series import log_total
from hepulim._stats.posterior import Posterior, quantile
from hepulim._stats.prediction import Prediction


@pytest.mark.parametrize("observed", [0, 5_000, 20_000, 33_000, 39_000, 40_500, 43_000])
def test_a_deficit_of_any_depth_gets_the_limit_of_the_full_table(observed):
    background = Background((Linear.of(162_000, 0.5, 162_000, 0.25),))
    prediction, full = Prediction(background), background.log_weights(observed)
    prediction.band_counts()
    assert prediction.limit(observed, 0.9).upper == pytest.approx(quantile(Posterior(full), 0.9))
    deficit = prediction.compatibility(observed).deficit_p_value
    assert deficit == pytest.approx(np.exp(log_total(full)), rel=1e-7, abs=0)


def test_only_weights_below_the_floor_differ():
    part = Linear.of(162_000, 0.5, 162_000, 0.25)
    full, bulk = part.log_weights(43_000), part.bulk_log_weights(43_000, -800)
    assert 0 < (full != bulk).sum() < 43_000
    assert max(full[full != bulk].max(), bulk[full != bulk].max()) < -800


def test_the_tables_go_with_their_prediction():
    """In a cycle they would wait for the garbage collector, and pile up over a scan."""
    prediction = Prediction(Background((Linear.of(400, 0.5, 400, 0.25),)))
    prediction.limit(100, 0.9)
    kept = weakref.ref(prediction)
    del prediction
    assert kept() is None
