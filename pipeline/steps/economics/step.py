"""Loads, computes and saves the economics. A what-if does the first two, and saves elsewhere."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

from duckdb import DuckDBPyConnection

from pipeline.methods.economics.ell import EllInputs
from pipeline.project.folder import Project
from pipeline.steps.context import Context, Counts, Scope
from pipeline.steps.economics import sweeps
from pipeline.steps.economics.billed import balance_row
from pipeline.steps.economics.indicators import indicator_rows, renewal_columns
from pipeline.steps.economics.input_checks import check_inputs
from pipeline.steps.economics.inputs import resolve_inputs, source_rows
from pipeline.steps.economics.leak_log import leaks_by_year
from pipeline.steps.economics.levels import compute_levels, ell_columns, nrr_row
from pipeline.steps.economics.logged import Logged, load_logged
from pipeline.steps.economics.losses import losses_row
from pipeline.steps.economics.plan import plan_rows
from pipeline.store.tables import Columns, Rows, replace_all, replace_sectors

# Later rows are of readings that are gone. Of the old ones, each month keeps its last.
TIDY_HISTORY = """
    DELETE FROM internal.{table} AS old
    WHERE as_of > $as_of OR as_of < $keep_all_from AND as_of <> last_day(as_of) AND EXISTS (
        FROM internal.{table} AS later
        WHERE later.sector = old.sector AND later.as_of > old.as_of
            AND last_day(later.as_of) = last_day(old.as_of)
    )
"""
BASE = ("base_since", "base_source", "base_m3_day", "current_m3_day", "above_base_m3")
SAVE_BASES = """
    UPDATE internal.nrr_fits AS fit
    SET base_since = new.since, base_source = new.source, base_m3_day = new.base,
        current_m3_day = new.now, above_base_m3 = new.above
    FROM (
        SELECT unnest(?::VARCHAR[]) AS sector, unnest(?::DATE[]) AS since,
            unnest(?::VARCHAR[]) AS source, unnest(?::DOUBLE[]) AS base,
            unnest(?::DOUBLE[]) AS now, unnest(?::DOUBLE[]) AS above
    ) AS new
    WHERE fit.sector = new.sector AND method = 'night_flows' AND as_of = ?
"""
PLAN_KEPT = ("sector", "action", "status", "reason", "survey_finds_m3h")


@dataclass(frozen=True)
class Economics:
    """Results by the name of their table."""

    history: dict[str, Columns | Rows]
    current: dict[str, Columns | Rows]
    warnings: list[str]
    bases: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By sector, for `nrr_fits`."""


def compute_economics(context: Context, scope: Scope) -> Counts:
    project = context.project.on(scope.as_of)
    scope = replace(scope, sectors=[name for name in scope.sectors if name in project.sectors])
    if not scope.sectors:
        return {}
    results = compute(project, load_logged(context.project, context.store, scope), scope)
    save(context.project, context.store, results, scope)
    context.warnings.extend(results.warnings)
    return {"sectors_costed": len(scope.sectors)}


def ell_inputs(project: Project, store: DuckDBPyConnection, as_of: date) -> dict[str, EllInputs]:
    """Each sector's inputs, NaN where unknown, to work out its ELL under other conditions."""
    logged = load_logged(project, store, Scope(as_of, list(project.sectors)))
    return {name: one.for_ell() for name, one in resolve_inputs(project, logged, as_of).items()}


def compute(project: Project, logged: Logged, scope: Scope) -> Economics:
    """Peers, ranks and caps span the utility, so the current results are always of all sectors."""
    settings, as_of = project.settings, scope.as_of
    resolved = resolve_inputs(project, logged, as_of)
    sectors = [resolved[name] for name in (resolved if scope.is_latest else scope.sectors)]
    levels = compute_levels(sectors, settings)
    history: dict[str, Columns | Rows] = {
        "nrr_history": [nrr_row(inputs, as_of) for inputs in sectors],
        "ell_history": ell_columns(levels, settings, as_of),
    }
    plan = plan_rows(project, levels, logged, as_of)
    history["plan_history"] = [
        {name: row[name] for name in PLAN_KEPT} | {"as_of": as_of} for row in plan
    ]
    bases = {inputs.sector.sector: inputs.hidden.base for inputs in sectors}
    if not scope.is_latest:
        return Economics(history, {}, [], bases)
    logs = {name: inputs.log for name, inputs in resolved.items()}
    current: dict[str, Columns | Rows] = {
        "input_sources": [row for inputs in sectors for row in source_rows(inputs)],
        "sensitivity": sweeps.sensitivity_columns(levels, settings),
        "crews": sweeps.crew_columns(levels, settings),
        "cost_curve": sweeps.cost_curve_columns(levels),
        "uncertainty": sweeps.uncertainty_columns(levels),
        "balance": [
            balance_row(name, inputs.bills, logged, inputs.losses, settings.balance)
            for name, inputs in resolved.items()
        ],
        "indicators": indicator_rows(levels, settings.indicators),
        "leaks_by_year": list(leaks_by_year(project, logs)),
        "renewal": renewal_columns(levels, settings),
        "plan": plan,
        "interventions": [row for inputs in sectors for row in inputs.interventions],
        "losses": [losses_row(s.sector, s.losses, s.doubt, settings) for s in sectors if s.losses],
    }
    return Economics(history, current, list(check_inputs(project, sectors, as_of)), bases)


def save(project: Project, store: DuckDBPyConnection, results: Economics, scope: Scope) -> None:
    sectors = project.sectors if scope.is_latest else scope.sectors
    keep_all_from = scope.as_of - timedelta(days=project.settings.ell.history_days)
    for table, rows in results.history.items():
        replace_sectors(store, f"internal.{table}", sectors, rows, scope.as_of)
        if scope.is_latest:
            limits = {"as_of": scope.as_of, "keep_all_from": keep_all_from}
            store.execute(TIDY_HISTORY.format(table=table), limits)
    for table, rows in results.current.items():
        replace_all(store, f"internal.{table}", rows)
    columns = [[base.get(name) for base in results.bases.values()] for name in BASE]
    store.execute(SAVE_BASES, [list(results.bases), *columns, scope.as_of])
