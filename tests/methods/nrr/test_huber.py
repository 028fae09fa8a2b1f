import numpy as np
import pytest

from pipeline.methods.nrr.sawtooth import robust_coefficients

DAYS = np.arange(300.0)
COLUMNS = np.column_stack([np.ones(300), DAYS, DAYS > 150])
PLANTED = [50, 0.2, -20]


@pytest.mark.parametrize("limit", [1.345, 3.0])
@pytest.mark.parametrize("noise", [0, 0.3])
def test_a_burst_at_the_end_does_not_tilt_the_line(limit, noise):
    y = COLUMNS @ PLANTED + np.random.default_rng(0).normal(0, noise, 300)
    y[-8:] += 80
    assert np.linalg.lstsq(COLUMNS, y)[0][1] > 0.25
    assert robust_coefficients(y, COLUMNS, limit) == pytest.approx(PLANTED, rel=0.02)


def test_an_exact_line():
    assert robust_coefficients(COLUMNS @ PLANTED, COLUMNS, 3) == pytest.approx(PLANTED)
