"""Fits each sector's natural rate of rise, and keeps the evidence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from duckdb import DuckDBPyConnection

from pipeline.methods.nights import Nights
from pipeline.methods.nrr.rules import NrrRules
from pipeline.project.folder import Project
from pipeline.resources import sql
from pipeline.steps.context import Context, Counts, Scope
from pipeline.steps.nights import Period, in_parts, load_nights, logged_works, n1_by_sector
from pipeline.steps.nrr_rows import FitRows, joined, rows_of_failure, rows_of_fits
from pipeline.store.fingerprints import changed_sectors, fingerprint, remember
from pipeline.store.tables import fetch_rows, insert, replace_sectors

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
class Task:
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
            Task(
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
    with context.progress("Fitting the rate of rise", len(due)) as advance:
        for part, rows in zip(parts, context.spread(fit_batch, batches, len(parts)), strict=True):
            for name, error in rows.errors.items():
                context.warnings.append(f"{name}: no rate of rise could be fitted ({error}).")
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


def fit_batch(tasks: Sequence[Task]) -> FitRows:
    return joined([_fit_sector(task) for task in tasks])


def _fit_sector(task: Task) -> FitRows:
    # With nothing to fit, a run need not wait for scipy.
    from pipeline.methods.nrr.fit import fit_all

    try:
        fits = fit_all(task.nights, task.connections, task.rules, task.with_inflow)
        return rows_of_fits(task.sector, task.nights, fits, task.wants_evidence)
    except Exception as error:  # One odd sector must not cost the others their results.
        return rows_of_failure(task.sector, f"{type(error).__name__}: {error}")


def _periods(context: Context, scope: Scope) -> dict[str, tuple[Period, str]]:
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
    n1, rules = n1_by_sector(store), settings.rules()
    periods = {}
    for name in scope.sectors:
        if window := windows.get(name):
            first_day, last_day = window["first_day"], window["last_day"]
            works = logged_works(project, name, first_day, last_day)
            period = Period(name, first_day, last_day, n1[name], works)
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
