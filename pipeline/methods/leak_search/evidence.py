"""How well leaks at given sites explain what the gauges saw.

The change of pressure at the gauges is taken as

    change = sum over the leaks of flow x signature(site) + error,    error ~ Normal(0, C)

The error is more than noise. A change of demand, of a tank's level or of a valve's setting moves
the gauges together, in ways that the hydraulic model can tell. So C is a sum of such disturbances,
each times a size that is not known and is judged from the readings themselves. The flows and the
sizes are averaged out, which leaves a probability for each set of sites.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import log_ndtr

from pipeline.methods.leak_search.network import Indices
from pipeline.methods.units import Floats

SWEEPS = 16
WARM_UP_SWEEPS = 4
BLIND_DRAWS = 400
BEAM = 250
SETS_KEPT = 4000
SETS_FOR_SIZES = 80


@dataclass(frozen=True, eq=False)
class Disturbance:
    """Something other than a leak that moves the gauges."""

    covariance: Floats
    """Between gauges, in m2, at size 1."""
    sizes: Sequence[float]
    """The sizes that it may have, smallest first. All are equally likely beforehand."""


@dataclass(frozen=True, eq=False)
class Problem:
    change_m: Floats
    signatures: Floats
    """For each site (rows) and gauge, the change in m that 1 m3/h of leak makes."""
    log_prior: Floats
    """For each site, how likely a leak is before the gauges are read."""
    capacity_m3h: Floats
    """For each site, the most that the network can deliver there."""
    disturbances: Sequence[Disturbance]
    typical_m3h: float
    """The order of size of the leaks."""
    total_m3h: float | None
    """The leaks' total flow, if it was measured."""
    total_errors: Sequence[float]
    """The relative errors that the total may have."""


@dataclass(frozen=True, eq=False)
class Weighing:
    """Sets of sites, likeliest first."""

    sets: Indices
    probability: Floats
    flows_m3h: Floats
    covariance: Floats
    """The mean of C."""
    log_evidence: float
    """Compares one account of the same readings with another."""


Sizes = tuple[int, ...]
"""A choice among each disturbance's sizes, and last among the errors of the total."""


def weigh(problem: Problem, leaks: int, earlier: Weighing | None = None) -> Weighing:
    """The probability of each set of `leaks` sites. An `earlier` weighing is where it starts."""
    middle = tuple(count // 2 for count in _size_counts(problem))
    covariance = (
        _covariance(problem.disturbances, middle) if earlier is None else earlier.covariance
    )
    sets = _promising_sets(problem, leaks, covariance)
    drawn = Counter(_draw_sizes(problem, _varied(sets, SETS_FOR_SIZES), middle))

    probability = np.zeros(len(sets))
    flows = np.zeros(sets.shape)
    mean_covariance = np.zeros_like(covariance)
    log_evidence = 0.0
    for sizes, count in drawn.items():
        share = count / drawn.total()
        covariance = _covariance(problem.disturbances, sizes)
        logs, fitted = _fit(problem, sets, covariance, problem.total_errors[sizes[-1]])
        total = np.logaddexp.reduce(logs)
        probability += share * np.exp(logs - total)
        flows += share * fitted
        mean_covariance += share * covariance
        log_evidence += share * total
    order = np.argsort(-probability, kind="stable")
    return Weighing(sets[order], probability[order], flows[order], mean_covariance, log_evidence)


def log_evidence_of(residuals_m: Floats, disturbances: Sequence[Disturbance]) -> Floats:
    """For each row, the log of its probability under the disturbances alone, but for a constant."""
    random = np.random.default_rng(0)
    logs = []
    for _ in range(BLIND_DRAWS):
        sizes = tuple(random.integers([len(each.sizes) for each in disturbances]))
        root = np.linalg.cholesky(_covariance(disturbances, sizes))
        whitened = solve_triangular(root, residuals_m.T, lower=True, check_finite=False)
        logs.append(-0.5 * (whitened**2).sum(axis=0) - np.log(np.diag(root)).sum())
    evidence: Floats = np.logaddexp.reduce(logs)
    return evidence


def shares_of_misfit(residual_m: Floats, covariance: Floats) -> Floats:
    """For each gauge, the share of the weighted squared residual that would go with it."""
    precision = np.linalg.inv(covariance)
    weighted = precision @ residual_m
    shares: Floats = weighted**2 / np.diag(precision) / max(float(weighted @ residual_m), 1)
    return shares


def signal_to_noise(change_m: Floats, effect_m: Floats, covariance: Floats) -> float:
    """How clearly the change holds the effect: its fitted size, in standard deviations."""
    weights = np.linalg.solve(covariance, effect_m)
    strength = float(weights @ effect_m)
    return float(weights @ change_m) / strength**0.5 if strength > 0 else 0.0


def _size_counts(problem: Problem) -> list[int]:
    return [*(len(each.sizes) for each in problem.disturbances), len(problem.total_errors)]


def _covariance(disturbances: Sequence[Disturbance], sizes: Sizes) -> Floats:
    chosen = zip(disturbances, sizes, strict=False)
    covariance: Floats = np.sum([d.covariance * d.sizes[i] ** 2 for d, i in chosen], axis=0)
    return covariance


def _fit(
    problem: Problem, sets: Indices, covariance: Floats, total_error: float
) -> tuple[Floats, Floats]:
    """For each set, the log of its probability but for a constant, and its flows.

    The flows come from generalised least squares, with a measured total as one more reading.
    Beforehand, a flow is positive, within the site's capacity, and as likely to be of one order
    of size as of another.
    """
    root = np.linalg.cholesky(covariance)
    sites, place = np.unique(sets, return_inverse=True)
    rows = np.vstack([problem.change_m, problem.signatures[sites]])
    whitened = solve_triangular(root, rows.T, lower=True, check_finite=False).T
    change, design = whitened[0], whitened[1:][place.reshape(sets.shape)]

    normal = design @ design.swapaxes(1, 2)
    normal += np.eye(sets.shape[1]) / (10 * problem.typical_m3h) ** 2
    agreement = design @ change
    log = -0.5 * change @ change - np.log(np.diag(root)).sum()
    if problem.total_m3h is not None:
        variance = (total_error * problem.total_m3h) ** 2
        normal += 1 / variance
        agreement += problem.total_m3h / variance
        log -= 0.5 / total_error**2 + np.log(total_error)

    inverse = np.linalg.inv(normal) if sets.shape[1] > 1 else 1 / normal
    flows = np.einsum("sij,sj->si", inverse, agreement)
    spread = np.sqrt(np.einsum("sii->si", inverse))
    capacity = problem.capacity_m3h[sets]
    each_leak = (
        problem.log_prior[sets]
        + log_ndtr(flows / spread)
        + log_ndtr(4 * (1 - np.hypot(flows, spread) / capacity))
        - np.log(np.hypot(flows, spread))
    )
    fit = 0.5 * (flows * agreement).sum(axis=1) - 0.5 * np.linalg.slogdet(normal)[1]
    return log + fit + each_leak.sum(axis=1), flows


def _promising_sets(problem: Problem, leaks: int, covariance: Floats) -> Indices:
    """Every site for one leak. For more, a beam search: add a leak, then exchange one at a time."""

    def best_first(sets: Indices) -> Indices:
        logs, _ = _fit(problem, sets, covariance, problem.total_errors[0])
        return sets[np.argsort(-logs, kind="stable")]

    sets = best_first(np.arange(len(problem.signatures))[:, None])
    for size in range(2, leaks + 1):
        sets = best_first(_with_one_more(problem, _varied(sets), covariance))
        for _ in range(size):
            leaders = _varied(sets)
            fewer = np.vstack([np.delete(leaders, leak, axis=1) for leak in range(size)])
            more = _with_one_more(problem, np.unique(fewer, axis=0), covariance)
            sets = best_first(np.unique(np.vstack([sets, more]), axis=0))[:SETS_KEPT]
    return sets


def _varied(sets: Indices, most: int = BEAM) -> Indices:
    """Of sets that come best first, all the first ones and ever fewer of the rest."""
    varied: Indices = sets[np.unique(np.geomspace(1, len(sets), most).astype(int)) - 1]
    return varied


def _with_one_more(problem: Problem, sets: Indices, covariance: Floats) -> Indices:
    """Each set with each of the sites that best explain what it leaves unexplained."""
    root = np.linalg.cholesky(covariance)
    signatures = solve_triangular(root, problem.signatures.T, lower=True)
    change = solve_triangular(root, problem.change_m, lower=True)
    strength = (signatures**2).sum(axis=0)
    larger = []
    for sites in sets:
        basis, _ = np.linalg.qr(signatures[:, sites])
        left = change - basis @ (basis.T @ change)
        new_strength = strength - ((basis.T @ signatures) ** 2).sum(axis=0)
        gain = left @ signatures / np.sqrt(np.abs(new_strength) + problem.typical_m3h**-2)
        best = np.argsort(-gain, kind="stable")[: SETS_KEPT // len(sets)]
        best = np.setdiff1d(best, sites)
        larger.append(np.column_stack([np.tile(sites, (len(best), 1)), best]))
    return np.unique(np.sort(np.vstack(larger), axis=1), axis=0)


def _draw_sizes(problem: Problem, sets: Indices, start: Sizes) -> list[Sizes]:
    """Sizes of the disturbances, drawn as often as the readings make them likely (Gibbs)."""

    @cache
    def log_evidence(sizes: Sizes) -> float:
        covariance = _covariance(problem.disturbances, sizes)
        logs, _ = _fit(problem, sets, covariance, problem.total_errors[sizes[-1]])
        return float(np.logaddexp.reduce(logs))

    random = np.random.default_rng(0)
    sizes, drawn = start, []
    for _ in range(SWEEPS):
        for place, count in enumerate(_size_counts(problem)):
            choices = [(*sizes[:place], size, *sizes[place + 1 :]) for size in range(count)]
            logs = np.array([log_evidence(choice) for choice in choices])
            sizes = choices[np.argmax(logs + random.gumbel(size=count))]
        drawn.append(sizes)
    return drawn[WARM_UP_SWEEPS:]
