"""What both ways of measuring N1 share: the request, the result, and when it is refused."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal

from duckdb import DuckDBPyConnection

from pipeline.errors import InputError
from pipeline.message import msg
from pipeline.methods.field.n1_test import (
    Levels,
    N1Fit,
)
from pipeline.methods.field.pressure_steps import (
    Held,
)
from pipeline.methods.field.trace import Trace
from pipeline.methods.units import Floats
from pipeline.project.settings.field import N1Test
from pipeline.steps.field.clock import NightClock

NIGHT_USE = """
    SELECT median(use_m3h) FROM (
        SELECT night_use_m3h - coalesce(large_users_m3h, 0) AS use_m3h FROM internal.daily
        WHERE sector = $sector AND night_use_m3h IS NOT NULL
        ORDER BY abs(day - $day::DATE), day LIMIT 15
    )
"""


@dataclass(frozen=True)
class Request:
    sector: str
    day: date
    steps: Sequence[str] = ()
    """The times of the steps as noted, if they are not to be found in the readings."""
    lasting: bool = False
    use_m3h: float | None = None


@dataclass(frozen=True)
class N1TestResult:
    """With a `refusal` the test is not kept, and there may be no fit."""

    sector: str
    clock: NightClock
    method: Literal["night_steps", "lasting_change"]
    levels: Levels
    fit: N1Fit | None = None
    refusal: str | None = None
    warnings: list[str] = field(default_factory=list)
    held: Sequence[Held] = ()
    flow: Trace | None = None
    pressure: Trace | None = None
    days: Sequence[date] = ()
    """For a lasting change, the night of each level."""

    def row(self, fit: N1Fit) -> dict[str, Any]:
        """That of `n1_tests`."""
        return {
            "sector": self.sector,
            "day": self.clock.day,
            "method": self.method,
            "n1": fit.n1,
            "n1_low": fit.low,
            "n1_high": fit.high,
            "pressure_levels": len(self.levels.pressure_m),
            "high_pressure_m": float(self.levels.pressure_m.max()),
            "low_pressure_m": float(self.levels.pressure_m.min()),
            "night_use_m3h": float(self.levels.use_m3h.mean()),
        }


def night_use_m3h(store: DuckDBPyConnection, asked: Request) -> float:
    if asked.use_m3h is not None:
        return asked.use_m3h
    key = {"sector": asked.sector, "day": asked.day}
    use_m3h: float | None = store.execute(NIGHT_USE, key).fetchall()[0][0]
    if use_m3h is None:
        raise InputError(
            msg(
                "The night use of sector '{sector}' is unknown. Give --night-use-m3h, or "
                "its population in sectors.csv.",
                sector=asked.sector,
            )
        )
    return use_m3h


def unfit(levels: Levels, pressures_m: Floats, rules: N1Test) -> str | None:
    high_m, low_m = pressures_m.max(), pressures_m.min()
    if low_m > (1 - rules.least_change) * high_m:
        return msg(
            "The change of pressure, from {high_m:.1f} to {low_m:.1f} m, is too "
            "small to tell N1. It takes at least {least_change:.0%}, and a third is "
            "better.",
            high_m=high_m,
            low_m=low_m,
            least_change=rules.least_change,
        )
    if levels.leak_m3h.min() <= 0:
        return msg(
            "Night use, {use_m3h:.1f} m³/h, leaves no leakage in a flow of {flow_m3h:.1f} "
            "m³/h. If it is wrong, give --night-use-m3h.",
            use_m3h=levels.use_m3h.max(),
            flow_m3h=levels.flow_m3h.min(),
        )
    return None


def judged(result: N1TestResult, fit: N1Fit, rules: N1Test) -> N1TestResult:
    found = {"n1": fit.n1, "low": fit.low, "high": fit.high}
    refusal, warnings = None, list(result.warnings)
    if fit.reach > rules.widest_reach and fit.use_reach > fit.noise_reach:
        refusal = msg(
            "N1 comes out at {n1:.2f}, between {low:.2f} and {high:.2f}: night use is too large "
            "a part of the flow. Measure it, and lower n1_test.night_use_error.",
            **found,
        )
    elif fit.reach > rules.widest_reach:
        refusal = msg(
            "N1 comes out at {n1:.2f}, between {low:.2f} and {high:.2f}: the change of pressure "
            "is too small to tell it from the noise in the flow.",
            **found,
        )
    elif not rules.credible[0] <= fit.n1 <= rules.credible[1]:
        refusal = msg(
            "N1 comes out at {n1:.2f}, between {low:.2f} and {high:.2f}, which is not credible. "
            "Check the night use, and for an open boundary.",
            **found,
        )
    elif not rules.usual[0] <= round(fit.n1, 1) <= rules.usual[1]:
        warnings.append(
            msg(
                "N1 is outside the usual {low:g} to {high:g}. A wrong night use is the "
                "common cause.",
                low=rules.usual[0],
                high=rules.usual[1],
            )
        )
    return replace(result, fit=fit, refusal=refusal, warnings=warnings)
