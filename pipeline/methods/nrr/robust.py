"""Huber's robust regression, by statsmodels."""

import warnings

import numpy as np

from pipeline.methods.nights import Floats

_MOST_ROUNDS = 20
_TOLERANCE = 0.01


def robust_coefficients(y: Floats, columns: Floats, limit: float) -> Floats:
    """Residuals of more than `limit` standard deviations count only as that many."""
    from statsmodels.robust.norms import HuberT
    from statsmodels.robust.robust_linear_model import RLM

    start = np.linalg.lstsq(columns, y)[0]
    spread = float(np.median(np.abs(y - columns @ start)))
    if spread <= 1e-9 * np.abs(y).max():  # an exact fit has no scale to weigh residuals by
        return np.asarray(start)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # so has a fit that becomes exact on most days
        fit = RLM(y, columns, HuberT(limit), hasconst=False).fit(
            maxiter=_MOST_ROUNDS, tol=_TOLERANCE, conv="weights", start_params=start
        )
    return np.asarray(fit.params)
