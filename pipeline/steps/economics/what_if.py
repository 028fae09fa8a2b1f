"""The economics under other settings, in a store that lives in memory. No file is written."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipeline.message import msg
from pipeline.project.consistency import check_economics
from pipeline.project.folder import Project, load_project
from pipeline.project.sector_overrides import PREFIX, with_sector_cell
from pipeline.project.settings_file import read_settings
from pipeline.resources import sql
from pipeline.steps.context import Context, Scope, latest_scope
from pipeline.steps.economics.inputs import resolve_inputs
from pipeline.steps.economics.levels import compute_levels
from pipeline.steps.economics.logged import Logged, load_logged
from pipeline.steps.economics.step import compute, save
from pipeline.steps.registers import store_registers
from pipeline.store.access import read_store, store_path
from pipeline.store.connection import connect
from pipeline.store.schema import migrations, views

# The starts of the keys that act on readings, which a what-if does not go back to.
OF_READINGS = (
    *("timezone", "night.", "quality.", "exports", "nrr.", "alarms."),
    *(
        PREFIX + start
        for start in ("population", "households", "night_", "non_household", "ndf_", "mnf_")
    ),
)
# The column of sectors.csv that wins over a setting, where it is not of the same name.
WINNING_COLUMNS = {
    "n1.method": "n1",
    "n1.assumed": "n1",
    "nrr.method": "nrr_m3_year2",
    "ell.carl_method": "carl_m3",
}


@dataclass(frozen=True)
class WhatIf:
    project: Project
    store: DuckDBPyConnection
    """Has the views of the economics. The caller closes it."""
    ell_before_m3: dict[str, float]
    """Each sector's ELL under the settings as they are, NaN if unknown."""
    warnings: list[str]


def what_if(folder: Path, overrides: Sequence[str], sectors: Sequence[str] = ()) -> WhatIf:
    """An override of sectors.csv applies to `sectors`, or with none to all."""
    as_it_is = load_project(folder)
    of_settings = [override for override in overrides if not override.startswith(PREFIX)]
    project = replace(as_it_is, settings=read_settings(folder, of_settings))
    check_economics(project.settings.costs, [*project.sectors.values()], ())
    for name in sectors:
        project.sector(name)
    for override in overrides:
        if override.startswith(PREFIX):
            project = with_sector_cell(project, override, sectors)

    memory = Context(project, _store_in_memory(project.settings.timezone))
    scope, logged, logged_before = latest_scope(memory), Logged(), Logged()
    if store_path(project.folder).exists():
        with read_store(project) as store:
            scope = latest_scope(Context(project, store))
            logged, logged_before = (load_logged(p, store, scope) for p in (project, as_it_is))
    store_registers(memory, scope)
    if not project.sectors:
        return WhatIf(project, memory.store, {}, [])
    results = compute(project.on(scope.as_of), logged, scope)
    save(project, memory.store, results, scope)
    warnings = [*results.warnings, *_limits(project, overrides, logged)]
    return WhatIf(project, memory.store, _ell_m3(as_it_is, logged_before, scope), warnings)


def _store_in_memory(timezone: str) -> DuckDBPyConnection:
    """An empty store without its comments, which would take longer than the what-if itself."""
    tables = [path.read_text(encoding="utf-8") for path in migrations().values()]
    script = "\n".join([sql("format"), *tables, *views().values()])
    return connect(None, timezone).execute(re.sub(r"(?m)^COMMENT ON .*;$", "", script))


def _ell_m3(project: Project, logged: Logged, scope: Scope) -> dict[str, float]:
    sectors = list(resolve_inputs(project.on(scope.as_of), logged, scope.as_of).values())
    levels = compute_levels(sectors, project.settings)
    return dict(zip(levels.names, levels.ell_m3.tolist(), strict=True))


def _limits(project: Project, overrides: Sequence[str], logged: Logged) -> Iterator[str]:
    """Where an override cannot act, or not in full."""
    has_pressure = any(days.pressure_m > 0 for days in logged.days.values())
    for override in overrides:
        key = override.partition("=")[0].strip()
        table, _, name = key.partition(".")
        if key.startswith(OF_READINGS) and key != "nrr.method":
            yield msg(
                "--set {key} changes nothing here: it acts on the readings. Put it "
                "in the project's files and use `nightflow run`.",
                key=key,
            )
        elif key == "sectors.pressure_m":
            yield msg(
                "--set {key} holds current losses and the rate of rise as they are. "
                "`nightflow pressure-plan` works out what a change of pressure saves.",
                key=key,
            )
        elif has_pressure and (table == "n1" or key.startswith("sectors.n1")):
            yield msg(
                "--set {key} moves the ELL only. Daily leakage, CARL and the fitted "
                "rate of rise keep the N1 of the last `nightflow run`.",
                key=key,
            )
        column = WINNING_COLUMNS.get(key, name if table in ("costs", "ell", "balance") else "")
        own = [s for s in project.sectors.values() if getattr(s, column, None) is not None]
        if own:
            yield msg(
                "--set {key} does not reach {count} of {total} sectors: sectors.csv "
                "gives their {column}. `--set sectors.{column}=` empties that column.",
                key=key,
                count=len(own),
                total=len(project.sectors),
                column=column,
            )
