"""Regression on a series whose level wanders, as it does when leaks arrive in lumps.

    y(t) = X(t) b + w(t) + e(t)

e is the noise of night use: each night keeps a share `memory` of the night before, and adds a
part with the given scatter s(t). w is a random walk that gains a variance of `lumpiness` x s(t)^2
a day. Each day's change, less `memory` times the change before, then has a tridiagonal
covariance, so that generalised least squares costs O(n).

Every column is given as its changes: a drop is a column with a single 1, and the slope's column
is the number of days passed.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpttrf, dpttrs, dtbtrs

from pipeline.methods.nights import Floats, Ints

_LUMPINESS_STEP, _LUMPINESS_RANGE = 2.0, (1e-4, 20.0)
_MEMORY_STEP, _MEMORY_RANGE = 0.15, (-0.01, 0.91)


@dataclass(frozen=True)
class Regression:
    """`weighted` and `pull` are the columns and the residual, times the inverse covariance."""

    weighted: Floats
    coefficients: Floats
    covariance: Floats
    pull: Floats
    scale: float
    deviance: float

    @property
    def errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance) * self.scale)


class Wander:
    """A series with a given lumpiness and memory, factorised once for many regressions."""

    def __init__(
        self, t: Ints, y: Floats, scatter: Floats, lumpiness: float, memory: float
    ) -> None:
        self.t, self.y, self.scatter = t, y, scatter
        self.lumpiness, self.memory = lumpiness, memory
        self.changes = y[1:] - y[:-1]
        variance = scatter**2
        pairs = variance[1:] + variance[:-1]
        self.walk_variance = lumpiness * (t[1:] - t[:-1]) * pairs / 2
        self._diagonal = pairs + self.walk_variance
        self._diagonal[1:] += memory**2 * self.walk_variance[:-1]
        self._beside = -variance[1:-1] - memory * self.walk_variance[:-1]
        self._pivots, self._factors, _ = dpttrf(self._diagonal, self._beside)
        self._weighted_changes = self._weigh(self.changes)

    def _weigh(self, columns: Floats) -> Floats:
        """The inverse of the changes' covariance, times the columns."""
        fresh = np.array(columns, dtype=float, order="F")
        fresh[1:] -= self.memory * columns[:-1]
        solved: Floats = dpttrs(self._pivots, self._factors, fresh, overwrite_b=True)[0]
        solved[:-1] -= self.memory * solved[1:]
        return solved

    def whiten(self, columns: Floats) -> Floats:
        """What is new in each change, in standard deviations: fit for ordinary regression."""
        fresh = np.array(columns, dtype=float, order="F")
        fresh[1:] -= self.memory * columns[:-1]
        bands = np.array([np.ones(len(fresh)), np.append(self._factors, 0)])
        return np.asarray((dtbtrs(bands, fresh, uplo="L")[0].T / np.sqrt(self._pivots)).T)

    def regress(self, columns: Floats) -> Regression:
        weighted = self._weigh(columns)
        information = columns.T @ weighted
        information.flat[:: len(information) + 1] *= 1 + 1e-10
        covariance = np.linalg.inv(information)
        coefficients = covariance @ (weighted.T @ self.changes)
        pull = self._weighted_changes - weighted @ coefficients
        freedom = max(len(pull) - len(coefficients), 1)
        # The floor keeps a series with no noise from making findings of rounding errors.
        scale = max(float(pull @ (self.changes - columns @ coefficients)) / freedom, 0.05)
        deviance = (
            freedom * np.log(scale) + np.log(self._pivots).sum() + np.linalg.slogdet(information)[1]
        )
        return Regression(weighted, coefficients, covariance, pull, scale, float(deviance))

    def scores(self, fit: Regression, candidates: Floats) -> Floats:
        """The t statistic that each candidate column would have, if added alone."""
        own = np.einsum("ij,ij->j", candidates, self._weigh(candidates))
        return _scores(fit, fit.pull @ candidates, own, candidates.T @ fit.weighted)

    def step_scores(self, fit: Regression) -> Floats:
        """The same for a step between each day and the next, all at once."""
        backward = dpttrf(self._diagonal[::-1], self._beside[::-1])[0][::-1]
        own = 1 / (self._pivots + backward - self._diagonal)
        own[:-1] += own[1:] * self.memory * (self.memory + 2 * self._factors)
        return _scores(fit, fit.pull, own, fit.weighted)

    def path(self, fit: Regression) -> Floats:
        """The best estimate of w(t), from 0 on the first day."""
        return np.concatenate([[0], np.cumsum(self.walk_variance * fit.pull)])

    def tuned(self, columns: Floats) -> "Wander":
        """The series with its likeliest lumpiness and memory, by restricted likelihood."""
        best, least = self, self.regress(columns).deviance
        moves = [
            (_LUMPINESS_STEP, 0.0),
            (1, _MEMORY_STEP),
            (1 / _LUMPINESS_STEP, 0.0),
            (1, -_MEMORY_STEP),
        ]
        failed = 0
        while failed < len(moves):
            lumpiness, memory = best.lumpiness * moves[0][0], best.memory + moves[0][1]
            if _within(lumpiness, _LUMPINESS_RANGE) and _within(memory, _MEMORY_RANGE):
                trial = Wander(self.t, self.y, self.scatter, lumpiness, memory)
                deviance = trial.regress(columns).deviance
                if deviance < least:
                    best, least, failed = trial, deviance, 0
                    continue
            moves.append(moves.pop(0))
            failed += 1
        return best


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


def _scores(fit: Regression, pull: Floats, own: Floats, shared: Floats) -> Floats:
    left = own - np.einsum("ij,ij->i", shared @ fit.covariance, shared)
    is_new = left > 1e-6 * own
    return np.where(is_new, pull / np.sqrt(np.where(is_new, left, 1) * fit.scale), 0)
