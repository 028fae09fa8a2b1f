"""Fits of the rate of rise as rows of the store."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.methods.nights import Nights

if TYPE_CHECKING:
    from pipeline.methods.nrr.fit import Fit

Row = dict[str, Any]


@dataclass(frozen=True)
class FitRows:
    fits: list[Row]
    stretches: list[Row] = field(default_factory=list)
    days: dict[str, Any] = field(default_factory=dict)
    """By column."""
    errors: dict[str, str] = field(default_factory=dict)
    """By sector."""


def rows_of_fits(
    sector: str, nights: Nights, fits: Mapping[str, "Fit"], with_evidence: bool
) -> FitRows:
    summaries = [{"sector": sector, **_summary(nights, fit)} for fit in fits.values()]
    if not with_evidence:
        return FitRows(summaries)
    shown = [fit for fit in fits.values() if fit.method != "plain_line"]
    stretches = [
        {
            "sector": sector,
            "method": fit.method,
            "stretch": number,
            "first_day": nights.day(stretch.first),
            "last_day": nights.day(stretch.last),
            "days_used": stretch.days_used,
            "opened_by": stretch.opened_by,
            "start_m3_day": stretch.start_m3,
            "end_m3_day": stretch.end_m3,
            "drop_m3_day": stretch.drop_m3,
        }
        for fit in shown
        if fit.sawtooth
        for number, stretch in enumerate(fit.sawtooth.stretches, 1)
    ]
    days = [_days(sector, nights, fit, fits["plain_line"]) for fit in shown]
    return FitRows(summaries, stretches, _end_to_end(days))


def rows_of_failure(sector: str, error: str) -> FitRows:
    fit = {"sector": sector, "method": "night_flows", "status": "failed", "days_used": 0}
    return FitRows([fit | {"reason": f"The fit broke down ({error})."}], errors={sector: error})


def joined(parts: Sequence[FitRows]) -> FitRows:
    return FitRows(
        [row for part in parts for row in part.fits],
        [row for part in parts for row in part.stretches],
        _end_to_end([part.days for part in parts if part.days]),
        {sector: error for part in parts for sector, error in part.errors.items()},
    )


def _summary(nights: Nights, fit: "Fit") -> Row:
    row = {"method": fit.method, **asdict(fit.rate), "days_used": len(fit.used)}
    row["reference_pressure_m"] = fit.reference_pressure_m
    if len(fit.used):
        row |= {"first_day": nights.day(fit.used[0]), "last_day": nights.day(fit.used[-1])}
    if fit.sawtooth and (season_m3 := fit.sawtooth.season_m3).any():
        row["season_m3_day"] = float(season_m3.max())
        row["season_peak_month"] = nights.day(int(season_m3.argmax())).month
    if fit.sawtooth and fit.method == "night_flows":
        base = fit.sawtooth.base()
        row |= {
            "base_since": nights.day(base.since),
            "base_source": base.source,
            "base_m3_day": base.m3_day,
            "current_m3_day": base.current_m3_day,
            "above_base_m3": base.above_m3,
        }
    return row


def _days(sector: str, nights: Nights, fit: "Fit", plain: "Fit") -> dict[str, Any]:
    count = len(fit.volume_m3)
    numbers = np.full(count, np.nan)
    for number, stretch in enumerate(fit.sawtooth.stretches if fit.sawtooth else (), 1):
        numbers[stretch.first : stretch.last + 1] = number
    return {
        "sector": np.full(count, sector, dtype=object),
        "method": np.full(count, fit.method, dtype=object),
        "day": np.datetime64(nights.first_day) + np.arange(count),
        "corrected_m3": fit.volume_m3,
        "use_m3": fit.use_m3,
        "fitted_m3": fit.line_m3,
        "plain_line_m3": plain.line_m3 if fit.method == "night_flows" else np.full(count, np.nan),
        "stretch": numbers,
        "left_out": fit.left_out,
    }


def _end_to_end(tables: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    names = tables[0] if tables else ()
    return {name: np.concatenate([table[name] for table in tables]) for name in names}
