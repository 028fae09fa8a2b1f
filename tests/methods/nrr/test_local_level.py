"""The banded arithmetic against the same model written out as a full covariance matrix."""

import numpy as np
import pytest

from pipeline.methods.nrr.local_level import LocalLevel

RNG = np.random.default_rng(3)
T = np.sort(RNG.choice(90, 60, replace=False))
Y = 0.2 * T + RNG.normal(size=60).cumsum()
SCATTER = RNG.uniform(0.5, 2, 60)
LUMPINESS, SWAY, MEMORY = 0.2, 0.7, 0.75
SLOPE = np.diff(T)[:, None].astype(float)


def full_regression(columns):
    variance = SCATTER**2
    lags = np.subtract.outer(np.arange(60), np.arange(60))
    kept = np.tril(MEMORY ** np.abs(lags))
    gained = SWAY * variance * np.append(1, np.full(59, 1 - MEMORY**2))
    difference = np.diff(np.eye(60), axis=0)
    covariance = difference @ (np.diag(variance) + kept * gained @ kept.T) @ difference.T
    covariance += np.diag(LUMPINESS * np.diff(T) * (variance[1:] + variance[:-1]) / 2)
    weighted = np.linalg.solve(covariance, columns)
    inverse = np.linalg.inv(columns.T @ weighted)
    return inverse @ weighted.T @ np.diff(Y), np.sqrt(np.diag(inverse))


def test_the_slope_and_its_error_are_those_of_generalised_least_squares():
    fit = LocalLevel(T, Y, SCATTER, LUMPINESS, SWAY, MEMORY).regress(SLOPE)
    coefficients, errors = full_regression(SLOPE)
    assert fit.coefficients == pytest.approx(coefficients)
    assert fit.errors == pytest.approx(errors * np.sqrt(fit.scale))


def test_every_steps_score_is_its_t_statistic():
    series = LocalLevel(T, Y, SCATTER, LUMPINESS, SWAY, MEMORY)
    fit = series.regress(SLOPE)
    fits = [full_regression(np.column_stack([SLOPE, step])) for step in np.eye(59)]
    expected = [size[1] / error[1] / np.sqrt(fit.scale) for size, error in fits]
    assert series.step_scores(fit) == pytest.approx(expected)
    assert series.scores([fit], np.eye(59))[0] == pytest.approx(expected)
