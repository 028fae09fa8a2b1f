"""How the moves of valves are timed. Free of numpy, which settings should not have to load."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Timing:
    tolerance_s: float
    """How wrong a noted time may be."""
    settle_s: float
    """What is always left out after a valve is moved."""
    steady_s: float
    """The most that is averaged on each side of a move."""
