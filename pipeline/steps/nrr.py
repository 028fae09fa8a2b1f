"""Fits each sector's natural rate of rise, and keeps the evidence."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import islice, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.message import msg
from pipeline.methods.nights import Nights
from pipeline.methods.nrr.rules import NrrRules
from pipeline.project.folder import Project
from pipeline.resources import sql
from pipeline.steps.batches import end_to_end
from pipeline.steps.context import Context, Counts, Scope
from pipeline.steps.nights import (
    Window,
    in_parts,
    known_uses,
    load_nights,
    logged_works,
    n1_by_sector,
)
from pipeline.store.fingerprints import changed_sectors, fingerprint, remember
from pipeline.store.tables import fetch_rows, insert, replace_sectors

if TYPE_CHECKING:
    from pipeline.methods.nrr.fit import Fit

Row = dict[str, Any]
HIGH = frozenset({"burst", "logged_burst", "outlier", "watering"})
"""The reasons for which a night with a burst may be left out."""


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
    return FitRows(summaries, stretches, end_to_end(days))


def rows_of_failure(sector: str, error: str) -> FitRows:
    fit = {"sector": sector, "method": "night_flows", "status": "failed", "days_used": 0}
    return FitRows(
        [fit | {"reason": msg("The fit broke down ({error}).", error=error)}],
        errors={sector: error},
    )


def joined(parts: Sequence[FitRows]) -> FitRows:
    return FitRows(
        [row for part in parts for row in part.fits],
        [row for part in parts for row in part.stretches],
        end_to_end([part.days for part in parts if part.days]),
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
        row["drops"] = [
            {
                "last_before": nights.day(before.last),
                "first_after": nights.day(after.first),
                "saved_m3h": after.drop_m3 / 24,
                "error_m3h": after.drop_error_m3 / 24,
                "hides_burst": not HIGH.isdisjoint(fit.left_out[before.last : after.first]),
            }
            for before, after in pairwise(fit.sawtooth.stretches)
            if after.opened_by in ("survey", "repair") and after.drop_m3 is not None
        ] or None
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


SECTORS_PER_BATCH = 25
EVIDENCE = ("internal.nrr_days", "internal.nrr_stretches")
WITH_DAYS = "SELECT DISTINCT sector FROM internal.daily WHERE day <= ?"
FITTED = "SELECT DISTINCT sector FROM internal.nrr_fits WHERE as_of = ?"
DELETE_OUTDATED = """
    DELETE FROM internal.nrr_fits
    USING (SELECT unnest($sectors::VARCHAR[]) AS id, unnest($marks::VARCHAR[]) AS mark)
    WHERE sector = id AND as_of = $as_of AND fingerprint <> mark
"""


@dataclass(frozen=True)
class FitTask:
    sector: str
    nights: Nights
    connections: int | None
    rules: NrrRules
    with_inflow: bool
    wants_evidence: bool


def fit_nrr(context: Context, scope: Scope) -> Counts:
    store, sectors = context.store, context.project.sectors
    rules = context.project.settings.nrr.rules()
    periods = _periods(context, scope)
    marks = {name: mark for name, (_, mark) in periods.items()}
    due = _due(store, scope, marks)
    if scope.is_latest:
        _forget_evidence(store, {*scope.sectors} - {*marks} | {*due})
    nights = load_nights(store, [periods[name][0] for name in due])
    parts = in_parts(due, SECTORS_PER_BATCH)
    batches = (
        [
            FitTask(
                name,
                days,
                sectors[name].connections,
                rules,
                _wants_inflow(context.project, name),
                scope.is_latest,
            )
            for name, days in zip(part, islice(nights, len(part)), strict=True)
        ]
        for part in parts
    )
    with context.progress(msg("Fitting the rate of rise"), len(due)) as advance:
        for part, rows in zip(parts, context.spread(fit_batch, batches, len(parts)), strict=True):
            for name, error in rows.errors.items():
                context.broke_down(
                    msg(
                        "{sector}: no rate of rise could be fitted ({error}).",
                        sector=name,
                        error=error,
                    )
                )
                marks[name] = "failed"
            fits = [
                fit | {"as_of": scope.as_of, "fingerprint": marks[fit["sector"]]}
                for fit in rows.fits
            ]
            replace_sectors(store, "internal.nrr_fits", part, fits, scope.as_of)
            insert(store, "internal.nrr_stretches", rows.stretches)
            insert(store, "internal.nrr_days", rows.days)
            advance(len(part))
    if scope.is_latest:
        remember(store, "rise", {name: marks.get(name, "") for name in scope.sectors})
    return {"sectors_fitted": len(due)}


def fit_batch(tasks: Sequence[FitTask]) -> FitRows:
    return joined([_fit_sector(task) for task in tasks])


def _fit_sector(task: FitTask) -> FitRows:
    # With nothing to fit, a run need not wait for scipy.
    from pipeline.methods.nrr.fit import fit_all

    try:
        fits = fit_all(task.nights, task.connections, task.rules, task.with_inflow)
        return rows_of_fits(task.sector, task.nights, fits, task.wants_evidence)
    except Exception as error:  # One odd sector must not cost the others their results.
        return rows_of_failure(task.sector, f"{type(error).__name__}: {error}")


def _periods(context: Context, scope: Scope) -> dict[str, tuple[Window, str]]:
    """The window of each sector that has days, and the fingerprint of all that its fit rests on."""
    project, store = context.project, context.store
    settings = project.settings.nrr
    limits = {"as_of": scope.as_of, "window_days": settings.window_days}
    windows = {row["sector"]: row for row in fetch_rows(store, sql("steps/rise_windows"), limits)}
    if any(name not in windows for name in scope.sectors):
        silent = {"first_day": scope.as_of, "last_day": scope.as_of, "checksum": None}
        windows = {
            name: silent for (name,) in store.execute(WITH_DAYS, [scope.as_of]).fetchall()
        } | windows
    n1, uses, rules = n1_by_sector(store), known_uses(store, scope.as_of), settings.rules()
    periods = {}
    for name in scope.sectors:
        if window := windows.get(name):
            first_day, last_day = window["first_day"], window["last_day"]
            works = logged_works(project, name, first_day, last_day)
            period = Window(name, first_day, last_day, n1[name], works, uses[name])
            connections = project.sectors[name].connections
            periods[name] = (
                period,
                fingerprint(
                    period, window["checksum"], connections, rules, _wants_inflow(project, name)
                ),
            )
    return periods


def _wants_inflow(project: Project, sector: str) -> bool:
    settings = project.settings.nrr
    method = project.sectors[sector].nrr_method or settings.method
    return settings.compare_inflow or method == "inflow_trend"


def _due(store: DuckDBPyConnection, scope: Scope, marks: Mapping[str, str]) -> list[str]:
    """Gives `as_of` the fits that still hold, and names the sectors that need a new one."""
    wanted = {"as_of": scope.as_of, "sectors": list(scope.sectors)}
    wanted["marks"] = [marks.get(name, "") for name in scope.sectors]
    store.execute(DELETE_OUTDATED, wanted)
    store.execute(sql("steps/rise_carry"), wanted)
    fitted = {name for (name,) in store.execute(FITTED, [scope.as_of]).fetchall()}
    if scope.is_latest:
        store.execute("DELETE FROM internal.nrr_fits WHERE as_of > ?", [scope.as_of])
        fitted -= set(changed_sectors(store, "rise", marks))
    return [name for name in marks if name not in fitted]


def _forget_evidence(store: DuckDBPyConnection, sectors: set[str]) -> None:
    for table in EVIDENCE:
        replace_sectors(store, table, sectors, [])
