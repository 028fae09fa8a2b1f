from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

from pipeline.methods.economics.uncertainty import (
    INPUTS,
    Ranges,
    count_interval,
    ell_interval,
    input_effects,
)

# The fixture's ELL: unreported, reported and background.
UNREPORTED, REPORTED, BACKGROUND = 5000, 4798, 12_702


def ranges(*sectors, **ends):
    value = np.array([[getattr(sector, name) for name in INPUTS] for sector in sectors], float)
    low, high = value.copy(), value.copy()
    for name, (lowest, highest) in ends.items():
        low[:, INPUTS.index(name)], high[:, INPUTS.index(name)] = lowest, highest
    return Ranges(value, low, high, np.full(len(sectors), True))


def interval(of, model):
    return np.column_stack(ell_interval(of, model, draws=2000, seed=1))


def test_with_one_uncertain_input_the_interval_is_the_ell_at_its_ends(sector, model):
    rest = UNREPORTED + REPORTED
    expected = [rest + BACKGROUND * 0.5, rest + BACKGROUND * 3]
    assert interval(ranges(sector, icf=(0.5, 3)), model)[0] == pytest.approx(expected, rel=2e-3)


def test_the_interval_agrees_with_plain_random_draws(sector, model):
    rng = np.random.default_rng(5)
    icf, rate = np.exp(rng.normal(size=(2, 200_000)) * np.log([[2], [4]]) / 1.645)
    expected = np.percentile(UNREPORTED * np.sqrt(rate) + REPORTED + BACKGROUND * icf, [5, 95])
    found = interval(ranges(sector, icf=(0.5, 2), nrr_m3_year2=(2500, 40_000)), model)
    assert found[0] == pytest.approx(expected, rel=0.02)


def test_shares_follow_the_variance_of_each_term(sector, model):
    of = ranges(sector, mains_burst_m3=(432, 1728), service_burst_m3=(153.5, 614))
    shares = dict(zip(INPUTS, input_effects(of, model).share[0], strict=True))
    assert shares["mains_burst_m3"] == pytest.approx(1728**2 / (1728**2 + 3070**2))
    assert shares["mains_burst_m3"] + shares["service_burst_m3"] == pytest.approx(1)


@pytest.mark.parametrize("ends", [{"nrr_m3_year2": (0, 30_000)}, {"n1": (-0.2, 2)}])
def test_a_range_that_reaches_zero_still_gives_an_interval(sector, model, ends):
    low, high = interval(ranges(replace(sector, pressure_m=30), **ends), model)[0]
    assert 0 < low < high


@pytest.mark.parametrize("count", [1, 4, 30, 500])
def test_the_interval_of_a_count_is_near_the_exact_one(count):
    exact = chi2.ppf(0.05, 2 * count) / 2, chi2.ppf(0.95, 2 * count + 2) / 2
    assert count_interval(count) == pytest.approx(exact, rel=0.06, abs=0.05)


def test_a_sector_does_not_depend_on_the_others(sector, model):
    other, ends = replace(sector, mains_km=99), {"icf": (0.5, 2), "n1": (1, 1.4)}
    alone = interval(ranges(sector, **ends), model)
    among = interval(ranges(*[other] * 20, sector, **ends), model)
    assert among[-1] == pytest.approx(alone[0], rel=1e-12)
