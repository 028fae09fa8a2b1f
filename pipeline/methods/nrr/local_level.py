"""Regression on a series whose level wanders, as it does when leaks arrive in lumps.

    y(t) = X(t) b + w(t) + u(t) + e(t)

e is the noise of one night, with the given scatter s(t). u is the sway of use with weather and
holidays: it keeps a share `memory` of the day before, and has a variance of `sway` x s(t)^2. w is
a random walk that gains a variance of `lumpiness` x s(t)^2 a day. Each day's change, less `memory`
times the change before, then has a covariance of five bands, so that generalised least squares
costs O(n).

Every column is given as its changes: a drop is a column with a single 1, and the slope's column
is the number of days passed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpotrf, dtbtrs

from pipeline.methods.units import Floats, Ints

_MEMORIES = (0.55, 0.8, 0.94)
_STEP = 2.5
_LEAST, _MOST = 5e-4, 30.0
_LEAST_SCALE = 0.01
"""Keeps a series with no noise from making findings of rounding errors."""
_RIDGE = 1 + 1e-10
_LUMP_PREFERENCE = 0.5


@dataclass(frozen=True)
class Regression:
    """`columns` and `residual` are whitened."""

    columns: Floats
    residual: Floats
    coefficients: Floats
    covariance: Floats
    scale: float
    deviance: float
    """Less twice the log-likelihood."""

    @property
    def errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance) * self.scale)


class LocalLevel:
    """A series with a given lumpiness, sway and memory, factorised once for many regressions."""

    def __init__(
        self,
        t: Ints,
        y: Floats,
        scatter: Floats,
        lumpiness: float,
        sway: float,
        memory: float = _MEMORIES[0],
    ) -> None:
        self.t, self.y, self.scatter = t, y, scatter
        self.lumpiness, self.sway, self.memory = lumpiness, sway, memory
        self.changes = y[1:] - y[:-1]
        variance = scatter**2
        days = t[1:] - t[:-1]
        pairs = (variance[1:] + variance[:-1]) / 2
        self._walk = days * pairs
        self._parts = (
            _night_bands(variance, memory),
            _walk_bands(self._walk, memory),
            (1 - memory**2) * _sway_bands(variance, memory),
        )
        self._factor = self._factorise(lumpiness, sway)

    def _factorise(self, lumpiness: float, sway: float) -> Floats:
        night, walk, swaying = self._parts
        bands = night + lumpiness * walk + sway * swaying
        return np.asarray(dpbtrf(bands, lower=True, overwrite_ab=True)[0])

    def whiten(self, columns: Floats) -> Floats:
        """What is new in each change, in standard deviations: fit for ordinary regression."""
        return np.asarray(
            dtbtrs(self._factor, _fresh(columns, self.memory), uplo="L", overwrite_b=True)[0]
        )

    def _weigh(self, whitened: Floats) -> Floats:
        """From whitened columns to the inverse of the changes' covariance times the columns."""
        solved: Floats = dtbtrs(self._factor, whitened, uplo="L", trans="T")[0]
        solved[:-1] -= self.memory * solved[1:]
        return solved

    @cached_property
    def _whitened_changes(self) -> Floats:
        return self.whiten(self.changes)

    @cached_property
    def _log_determinant(self) -> float:
        return 2 * float(np.log(self._factor[0]).sum())

    def regress(self, columns: Floats) -> Regression:
        columns, changes = self.whiten(columns), self._whitened_changes
        information = columns.T @ columns
        information.flat[:: len(information) + 1] *= _RIDGE
        covariance = np.asarray(np.linalg.inv(information), dtype=np.float64)
        coefficients = covariance @ (changes @ columns)
        residual = changes - columns @ coefficients
        count = len(residual)
        squares = max(float(residual @ residual), _LEAST_SCALE * count)
        deviance = count * log(squares / count) + self._log_determinant
        scale = squares / max(count - len(coefficients), 1)
        return Regression(columns, residual, coefficients, covariance, scale, deviance)

    def scores(self, fits: Sequence[Regression], candidates: Floats) -> list[Floats]:
        """For each fit, the t statistic that each candidate column would have, if added alone."""
        whitened = self.whiten(candidates)
        own = np.einsum("ij,ij->j", whitened, whitened)
        return [
            _scores(fit, fit.residual @ whitened, own, whitened.T @ fit.columns) for fit in fits
        ]

    def step_scores(self, fit: Regression) -> Floats:
        """The same for a step between each day and the next, all at once."""
        pull, shared = self._weigh(fit.residual), self._weigh(fit.columns)
        return _scores(fit, pull, self._step_information, shared)

    @cached_property
    def _step_information(self) -> Floats:
        """The diagonal of the inverse of the changes' covariance, by Takahashi's recursion.

        Each day has two unknowns, its diagonal entry and the one beside it, which depend on
        those of the next two days. So the recursion is one banded triangular system.
        """
        pivots, first, second = self._factor
        near, far = first / pivots, second / pivots
        bands = np.zeros((5, 2 * len(pivots)), order="F")
        bands[1, ::2], bands[3, ::2], bands[4, ::2] = near, -far * near, -(far**2)
        bands[1, 1::2], bands[2, 1::2] = near, far
        known = np.zeros(bands.shape[1])
        known[::2] = pivots**-2
        solved = dtbtrs(bands, known, uplo="L", trans="T", diag="U")[0]
        own, beside = solved[::2], solved[1::2]
        return np.asarray(own - 2 * self.memory * beside + self.memory**2 * np.append(own[1:], 0))

    def path(self, fit: Regression) -> Floats:
        """The best estimate of w(t), from 0 on the first day."""
        return np.append(0, np.cumsum(self.lumpiness * self._walk * self._weigh(fit.residual)))

    def tuned(self, columns: Floats) -> "LocalLevel":
        """The series with its likeliest lumpiness and sway, by restricted likelihood."""
        return self._climb(columns)[1]

    def with_memory(self, columns: Floats) -> "LocalLevel":
        """The same, and with the likeliest memory."""
        least, best = self._climb(columns)
        for memory in _MEMORIES[_MEMORIES.index(self.memory) + 1 :]:
            # A slow sway and a walk look alike, so the climb starts from the other's side.
            sway = min(self.lumpiness / (1 - memory**2) + self.sway / _STEP, _MOST / _STEP)
            lumpiness = max(self.lumpiness / _STEP**2, _LEAST * _STEP)
            trial = LocalLevel(self.t, self.y, self.scatter, lumpiness, sway, memory)
            deviance, trial = trial._climb(columns)
            if deviance < least:
                least, best = deviance, trial
        return best

    def neighbours(self) -> list["LocalLevel"]:
        """The series itself, and with fewer lumps, more lumps, and another memory."""
        lumps, sway, memory = self.lumpiness, self.sway, self.memory
        other = _MEMORIES[0] if memory > _MEMORIES[0] else _MEMORIES[1]
        choices = [
            (lumps / _STEP**2, sway * 1.3, memory),
            (lumps * _STEP**2, sway / 1.3, memory),
            (lumps * _STEP ** (1 if other < memory else -1), sway, other),
        ]
        return [self, *(LocalLevel(self.t, self.y, self.scatter, *choice) for choice in choices)]

    def _climb(self, columns: Floats) -> tuple[float, "LocalLevel"]:
        fresh = _fresh(np.column_stack([columns, self.changes]), self.memory)
        best = start = (self.lumpiness, self.sway)
        tried = {(0, 0): self._restricted_deviance(fresh, *start)}
        moves = [(1, 0), (0, 1), (-1, 0), (0, -1)]
        at, failed = (0, 0), 0
        while failed < len(moves):
            to = (at[0] + moves[0][0], at[1] + moves[0][1])
            trial = (start[0] * _STEP ** to[0], start[1] * _STEP ** to[1])
            if to not in tried and min(trial) > _LEAST and max(trial) < _MOST:
                tried[to] = self._restricted_deviance(fresh, *trial)
                if tried[to] < tried[at]:
                    at, best, failed = to, trial, 0
                    continue
            moves.append(moves.pop(0))
            failed += 1
        return tried[at], self if best is start else LocalLevel(
            self.t, self.y, self.scatter, *best, self.memory
        )

    def _restricted_deviance(self, fresh: Floats, lumpiness: float, sway: float) -> float:
        """With a mild preference for lumps: two years can hardly show that there are none."""
        factor = self._factorise(lumpiness, sway)
        whitened = dtbtrs(factor, fresh, uplo="L")[0]
        products = whitened.T @ whitened
        products.flat[:: len(products) + 1] *= _RIDGE
        products[-1, -1] += _LEAST_SCALE
        logs = np.log(dpotrf(products)[0].diagonal())
        freedom = len(fresh) - len(logs) + 1
        total = freedom * logs[-1] + logs[:-1].sum() + np.log(factor[0]).sum()
        return 2 * float(total) - _LUMP_PREFERENCE * log(lumpiness)


def _fresh(columns: Floats, memory: float) -> Floats:
    fresh = np.array(columns, dtype=float, order="F")
    fresh[1:] -= memory * fresh[:-1]
    return fresh


def _night_bands(variance: Floats, memory: float) -> Floats:
    """The diagonal, and the two under it, of the covariance that e gives the fresh changes."""
    new, last, old = variance[1:], variance[:-1], np.append(0, variance[:-2])
    weight = np.full(len(new), 1 + memory)
    weight[0] = 1
    bands = np.zeros((3, len(new)), order="F")
    bands[0] = new + weight**2 * last + memory**2 * old
    bands[1, :-1] = (-(1 + memory) * new - memory * weight * last)[:-1]
    bands[2, :-2] = memory * new[:-2]
    return bands


def _sway_bands(variance: Floats, memory: float) -> Floats:
    bands = np.zeros((3, len(variance) - 1), order="F")
    bands[0] = variance[1:] + variance[:-1]
    bands[0, 0] = variance[1] + variance[0] * (1 - memory) / (1 + memory)
    bands[1, :-1] = -variance[1:-1]
    return bands


def _walk_bands(gains: Floats, memory: float) -> Floats:
    bands = np.zeros((3, len(gains)), order="F")
    bands[0] = gains
    bands[0, 1:] += memory**2 * gains[:-1]
    bands[1, :-1] = -memory * gains[:-1]
    return bands


def _scores(fit: Regression, pull: Floats, own: Floats, shared: Floats) -> Floats:
    left = own - np.einsum("ij,ij->i", shared @ fit.covariance, shared)
    is_new = left > 1e-6 * own
    return np.where(is_new, pull / np.sqrt(np.where(is_new, left, 1) * fit.scale), 0)
