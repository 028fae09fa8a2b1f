"""Leakage as emitters, q = C x P^N, spread over a network's junctions."""

import numpy as np

from pipeline.methods.leak_search.network import Network
from pipeline.methods.units import Floats, Mask


def weighted_lengths_m(network: Network, weights: Floats, may_leak: Mask) -> Floats:
    """What each node stands for: half the length of each of its pipes, times a weight.

    `weights` has one for each end of each link. Where one end cannot hold an emitter, such as a
    tank, the other takes the whole pipe.
    """
    takes = may_leak[network.ends]
    shares = takes / np.maximum(takes.sum(axis=1, keepdims=True), 1)
    lengths = np.zeros(len(network.nodes))
    np.add.at(lengths, network.ends, shares * weights * network.length_m[:, None])
    return lengths


def first_coefficients(
    leak_m3h: float, lengths_m: Floats, pressure_m: Floats, exponent: float
) -> Floats:
    """C = leakage / (mean pressure)^N, in m3/h per m^N, shared in proportion to `lengths_m`."""
    mean_pressure_m = np.average(pressure_m, weights=lengths_m)
    coefficients: Floats = leak_m3h / mean_pressure_m**exponent * lengths_m / lengths_m.sum()
    return coefficients


def at_exponent(coefficients: Floats, pressure_m: Floats, old: float, new: float) -> Floats:
    """The coefficients that pass the same flow at `pressure_m` under another exponent.

    C_new = C_old x P^(N_old - N_new). A pressure under 1 m counts as 1 m.
    """
    return coefficients * np.maximum(pressure_m, 1) ** (old - new)
