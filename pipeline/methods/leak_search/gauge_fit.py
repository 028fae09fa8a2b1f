"""How well a model's pressures agree with gauges."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from pipeline.message import msg

USUAL_LIMIT_M = 2.0

Verdict = Literal["good", "fair", "poor"]


@dataclass(frozen=True)
class GaugeFit:
    readings: int
    mean_absolute_m: float
    root_mean_square_m: float
    mean_relative_percent: float | None
    """None if no gauge reads above zero."""
    bias_m: float
    """Positive where the model reads higher than the gauges."""
    largest_m: float
    limit_m: float
    verdict: Verdict

    @property
    def sentence(self) -> str:
        """The verdict in plain words."""
        if self.verdict == "good":
            return msg(
                "The model fits the gauges well. Its root-mean-square error is {error_m:.2f} m, "
                "and every gauge is within the limit of {limit_m:g} m.",
                error_m=self.root_mean_square_m,
                limit_m=self.limit_m,
            )
        if self.verdict == "fair":
            return msg(
                "The model fits most gauges. Its root-mean-square error is {error_m:.2f} m, "
                "within the limit of {limit_m:g} m, but one is {largest_m:.2f} m off: check that "
                "gauge and its node's elevation.",
                error_m=self.root_mean_square_m,
                limit_m=self.limit_m,
                largest_m=self.largest_m,
            )
        return msg(
            "The model is too poor to locate leaks. Its root-mean-square error is {error_m:.2f} m, "
            "over the limit of {limit_m:g} m, while a leak moves pressures by centimetres. Check "
            "elevations, valve settings, closed valves and the gauges' units.",
            error_m=self.root_mean_square_m,
            limit_m=self.limit_m,
        )


def fit_to_gauges(
    observed_m: ArrayLike, simulated_m: ArrayLike, limit_m: float = USUAL_LIMIT_M
) -> GaugeFit:
    """Errors e = simulated - observed: mean |e|, sqrt(mean e^2), and mean |e| / observed.

    The fit is poor if the root-mean-square error is over `limit_m`, and fair if only some e is.
    """
    observed = np.asarray(observed_m, dtype=float)
    errors = np.asarray(simulated_m, dtype=float) - observed
    sizes = np.abs(errors)
    relative = sizes[observed > 0] / observed[observed > 0]
    root_mean_square = float(np.sqrt(np.mean(errors**2)))
    verdict: Verdict = "good" if sizes.max() <= limit_m else "fair"
    return GaugeFit(
        readings=len(errors),
        mean_absolute_m=float(sizes.mean()),
        root_mean_square_m=root_mean_square,
        mean_relative_percent=100 * float(relative.mean()) if relative.size else None,
        bias_m=float(errors.mean()),
        largest_m=float(sizes.max()),
        limit_m=limit_m,
        verdict="poor" if root_mean_square > limit_m else verdict,
    )
