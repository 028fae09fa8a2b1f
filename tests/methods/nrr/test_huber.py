import numpy as np
import pytest
from statsmodels.api import RLM, robust

from pipeline.methods.nrr.sawtooth import robust_coefficients


@pytest.mark.parametrize("limit", [1.345, 3.0])
def test_it_equals_statsmodels(limit):
    days = np.arange(300.0)
    columns = np.column_stack([np.ones(300), days, days > 150])
    y = columns @ [50, 0.2, -20] + np.random.default_rng(0).standard_t(2, 300)
    theirs = RLM(y, columns, robust.norms.HuberT(limit)).fit().params
    assert robust_coefficients(y, columns, limit) == pytest.approx(theirs, rel=1e-3)
