"""The size of a pressure-reducing valve, and whether it will cavitate."""

import math
from typing import Literal

Cavitation = Literal["ok", "noisy", "damaging"]

GPM_PER_LS = 60 / 3.785411784
PSI_PER_M = 9.80665 / 6.894757293
MM_PER_INCH = 25.4
KV_PER_CV = 3.6 / GPM_PER_LS * (100 / 6.894757293) ** 0.5
"""Kv is the flow in m3/h at a drop of one bar."""
ATMOSPHERE_M = 10
NOMINAL_MM = (25, 32, 40, 50, 65, 80, 100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 600)


def least_diameter_mm(flow_ls: float, velocity_ms: float) -> float:
    """D = sqrt(4 Q / (pi v))."""
    return 1000 * math.sqrt(4 * flow_ls / 1000 / (math.pi * velocity_ms))


def nominal_size_mm(least_mm: float) -> int | None:
    """The smallest usual size that is large enough; None if one valve will not do."""
    return next((size for size in NOMINAL_MM if size >= least_mm), None)


def velocity_ms(flow_ls: float, diameter_mm: float) -> float:
    return flow_ls / 1000 / (math.pi * (diameter_mm / 1000) ** 2 / 4)


def required_cv(flow_ls: float, drop_m: float) -> float:
    """Cv = US gallons a minute / sqrt(drop in psi)."""
    return flow_ls * GPM_PER_LS / math.sqrt(drop_m * PSI_PER_M)


def open_loss_m(flow_ls: float, cv: float) -> float:
    """The head that a fully open valve loses: (gpm / Cv)^2 psi."""
    return (flow_ls * GPM_PER_LS / cv) ** 2 / PSI_PER_M


def cavitation_index(inlet_m: float, outlet_m: float) -> float:
    """K = (P_in - P_out) / (P_in + 10 m)."""
    return (inlet_m - outlet_m) / (inlet_m + ATMOSPHERE_M)


def cavitation(index: float, noisy_over: float, damaging_over: float) -> Cavitation:
    return "damaging" if index > damaging_over else "noisy" if index > noisy_over else "ok"
