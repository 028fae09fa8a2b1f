"""N1, the exponent of leakage on pressure (FAVAD), from what the mains are made of."""

from collections.abc import Iterable


def weighted_n1(lengths_and_n1: Iterable[tuple[float, float]]) -> float | None:
    """N1 = sum(length x N1) / sum(length), in km or shares. None where there is no length."""
    pairs = list(lengths_and_n1)
    total = sum(length for length, _ in pairs)
    return sum(length * n1 for length, n1 in pairs) / total if total > 0 else None
