import pytest

from pipeline.methods.leak_search.gauge_fit import fit_to_gauges

# Sub-sector ZA-11 of Azogues in 2018, from a degree thesis on the network of EMAPAL.
OBSERVED_M = [73, 61, 54, 72, 72, 64, 43, 61, 59, 37, 56, 37, 45, 51, 54]
SIMULATED_M = [
    *(76.472, 59.972, 57.972, 56.973, 56.473, 54.975, 53.975, 53.976),
    *(47.979, 42.976, 45.979, 42.976, 60.986, 57.991, 47.996),
]


def test_the_published_errors_of_azogues():
    fit = fit_to_gauges(OBSERVED_M, SIMULATED_M)
    assert fit.mean_absolute_m == pytest.approx(8.535, abs=0.0005)
    assert fit.root_mean_square_m == pytest.approx(9.594, abs=0.0005)
    assert fit.mean_relative_percent == pytest.approx(15.773, abs=0.0005)
    assert fit.verdict == "poor"
    assert "too poor to locate leaks" in fit.sentence


@pytest.mark.parametrize(("error_m", "verdict"), [(1.9, "good"), (3, "fair"), (4.1, "poor")])
def test_one_gauge_of_four_decides_the_verdict(error_m, verdict):
    fit = fit_to_gauges([40] * 4, [40, 40, 40 + error_m, 40])
    assert fit.verdict == verdict
    assert fit.bias_m == pytest.approx(error_m / 4)


def test_gauges_at_zero_have_no_relative_error():
    assert fit_to_gauges([0, 0], [1, 1]).mean_relative_percent is None
