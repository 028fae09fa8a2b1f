"""From the probability of sets of sites to pipes in order, and an area to search."""

from dataclasses import dataclass
from itertools import permutations
from typing import Literal

import numpy as np

from pipeline.methods.leak_search.network import Indices, Network
from pipeline.methods.units import Floats, Mask

NEAR_M = 300.0
WORTH_AT_THE_LIMIT = 0.7
AREA_PROBABILITY = 0.9
LIKELIEST_PIPES = 600
VISIBLE_DEVIATIONS = 3
HIGH, MODERATE = 0.85, 0.6

Confidence = Literal["high", "moderate", "low", "none"]


@dataclass(frozen=True, eq=False)
class Leak:
    """Where one leak may be. Arrays have a value for each link of the network."""

    probability: Floats
    """That the leak is on the pipe."""
    score: Floats
    """That the leak is near the pipe, a nearer leak counting for more."""
    flow_m3h: Floats
    """The leak's flow if it is on the pipe; NaN where that was not fitted."""
    likely_m3h: float
    """Its flow wherever it is."""
    ranked: Indices
    """Pipes, by falling score."""
    in_area: Mask
    """The least length of mains that holds the leak with AREA_PROBABILITY."""
    area_km: float
    near_first: float
    """The probability that the leak is near the first pipe."""
    confidence: Confidence


def rank_pipes(
    network: Network,
    pipes: Indices,
    probabilities: Floats,
    flows_m3h: Floats,
    *,
    near_m: float = NEAR_M,
    clarity: float = np.inf,
    is_doubtful: bool = False,
) -> Leak:
    """Sum up one leak's possible places, each a pipe with a probability and a flow.

    score(pipe) = sum of P(leak on k) x (1 - 0.3 x distance / near_m), over the pipes k within
    `near_m`. So the first pipe is the best place to start: the middle of a likely neighbourhood
    beats a lone pipe that is slightly likelier than each of its pipes.

    Confidence is none if the leak stands out by under 3 standard deviations (`clarity`), and
    low at best if the result `is_doubtful` for a reason that the probabilities cannot hold.
    """
    count = len(network.links)
    probability = np.bincount(pipes, probabilities, count).astype(float)
    weights = probabilities + np.finfo(float).tiny
    with np.errstate(invalid="ignore"):
        flow = np.bincount(pipes, weights * flows_m3h, count) / np.bincount(pipes, weights, count)

    likeliest = np.argsort(-probability, kind="stable")[:LIKELIEST_PIPES]
    distances = network.distances_m(likeliest)
    is_near = distances <= near_m
    worth = 1 - (1 - WORTH_AT_THE_LIMIT) * np.minimum(distances / near_m, 1)
    score = probability[likeliest] @ (is_near * worth)
    ranked = network.pipes[np.argsort(-score[network.pipes], kind="stable")]
    near_first = float(probability[likeliest] @ is_near[:, ranked[0]])

    in_area = search_area(network, probability)
    return Leak(
        probability=probability,
        score=score,
        flow_m3h=np.maximum(flow, 0),
        likely_m3h=max(float(probabilities @ flows_m3h), 0),
        ranked=ranked,
        in_area=in_area,
        area_km=float(network.length_m[in_area].sum()) / 1000,
        near_first=near_first,
        confidence=_confidence(near_first, clarity, is_doubtful),
    )


def search_area(network: Network, probability: Floats) -> Mask:
    """Pipes by falling probability per metre, until together they hold AREA_PROBABILITY."""
    pipes = network.pipes
    order = pipes[np.argsort(-probability[pipes] / network.length_m[pipes], kind="stable")]
    needed = np.searchsorted(np.cumsum(probability[order]), AREA_PROBABILITY) + 1
    return np.isin(np.arange(len(probability)), order[:needed])


def matched_to_first(network: Network, pipe_sets: Indices) -> Indices:
    """For each set of pipes, the order that pairs them most closely with the first set's."""
    leaks = np.arange(pipe_sets.shape[1])
    distances = np.nan_to_num(network.distances_m(pipe_sets[0]), posinf=1e9)
    orders = np.array(list(permutations(leaks)))
    totals = [np.sqrt(distances[leaks, pipe_sets[:, order]]).sum(axis=1) for order in orders]
    matched: Indices = orders[np.argmin(totals, axis=0)]
    return matched


def _confidence(near_first: float, clarity: float, is_doubtful: bool) -> Confidence:
    if clarity < VISIBLE_DEVIATIONS:
        return "none"
    if is_doubtful or near_first < MODERATE:
        return "low"
    return "high" if near_first >= HIGH else "moderate"
