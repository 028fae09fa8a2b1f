import numpy as np
import pytest
from scipy.stats import multivariate_normal

from pipeline.methods.leak_search.evidence import Disturbance, Problem, weigh

SITES, GAUGES = 30, 8
SIGNATURES = -np.random.default_rng(1).uniform(0.002, 0.02, (SITES, GAUGES))


def problem(change_m, *disturbances, total_m3h=None):
    return Problem(
        change_m=change_m,
        signatures=SIGNATURES,
        log_prior=np.zeros(SITES),
        capacity_m3h=np.full(SITES, 1e9),
        disturbances=disturbances,
        typical_m3h=10,
        total_m3h=total_m3h,
        total_errors=[1e-4],
    )


def test_with_known_flow_and_noise_the_probabilities_are_those_of_bayes():
    change_m = 10 * SIGNATURES[4] + np.random.default_rng(2).normal(0, 0.05, GAUGES)
    found = weigh(problem(change_m, Disturbance(np.eye(GAUGES), [0.05]), total_m3h=10), 1)
    likelihood = multivariate_normal(change_m, 0.05**2).pdf(10 * SIGNATURES)
    expected = likelihood[found.sets[:, 0]] / likelihood.sum()
    assert found.probability == pytest.approx(expected, abs=1e-4)


def test_a_shift_of_all_gauges_is_not_taken_for_a_leak():
    noise = Disturbance(np.eye(GAUGES), [0.001, 0.01, 0.1])
    shift = Disturbance(np.ones((GAUGES, GAUGES)), [0.001, 1])
    found = weigh(problem(10 * SIGNATURES[4] + 0.7, noise, shift), 1)
    assert found.sets[0].tolist() == [4]
    assert found.flows_m3h[0] == pytest.approx([10], rel=0.01)


def test_three_leaks_and_their_flows_are_recovered():
    change_m = np.array([12, 5, 8]) @ SIGNATURES[[3, 11, 20]]
    found = weigh(problem(change_m, Disturbance(np.eye(GAUGES), [0.0005])), 3)
    assert found.sets[0].tolist() == [3, 11, 20]
    assert found.flows_m3h[0] == pytest.approx([12, 5, 8], rel=0.01)
