"""Finds the floor of each sector's nights, and saves it day by day."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from pipeline.methods.nights import Nights, median
from pipeline.methods.nrr.rules import NrrRules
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
from pipeline.store.tables import fetch_rows, insert

Row = dict[str, Any]
SECTORS_PER_BATCH = 50
SPANS = """
    SELECT sector, min(day), max(day) FROM internal.daily WHERE day <= ?
    GROUP BY sector HAVING bool_or(status = 'ok') ORDER BY sector
"""
BURSTS = """
    SELECT sector, started_on, cleared_on, flow_m3h FROM internal.alarms
    WHERE kind = 'burst' AND raised_on <= ? AND verdict IS DISTINCT FROM 'not_a_leak'
        AND cleared_by IS DISTINCT FROM 'new_normal'
"""


def find_floors(context: Context, scope: Scope) -> Counts:
    """Always of all sectors, since each one's losses lean on the others'."""
    store, project = context.store, context.project
    n1, uses = n1_by_sector(store), known_uses(store, scope.as_of)
    windows = [
        Window(name, first, last, n1[name], logged_works(project, name, first, last), uses[name])
        for name, first, last in store.execute(SPANS, [scope.as_of]).fetchall()
    ]
    alarms = defaultdict(list)
    for row in fetch_rows(store, BURSTS, [scope.as_of]):
        alarms[row["sector"]].append(row)
    store.execute("DELETE FROM internal.night_floors")
    rules = project.settings.nrr.rules()
    nights, parts = load_nights(store, windows), in_parts(windows, SECTORS_PER_BATCH)
    batches = (
        [(window.sector, next(nights), alarms[window.sector], rules) for window in part]
        for part in parts
    )
    for columns in context.spread(floors_of, batches, len(parts)):
        insert(store, "internal.night_floors", columns)
    return {}


def floors_of(sectors: Sequence[tuple[str, Nights, list[Row], NrrRules]]) -> dict[str, Any]:
    return end_to_end([_columns(*sector) for sector in sectors])


def _columns(sector: str, nights: Nights, alarms: Sequence[Row], rules: NrrRules) -> dict[str, Any]:
    from pipeline.methods.losses.floor import burst_part, settled_floor
    from pipeline.methods.nrr.pressure import pressure_factors

    bursts_m3h = np.zeros(len(nights.leak_m3))
    for alarm in alarms:
        # An alarm clears on the second night that the flow is back.
        end = alarm["cleared_on"] and (alarm["cleared_on"] - nights.first_day).days - 1
        bursts_m3h[max((alarm["started_on"] - nights.first_day).days, 0) : end] += alarm["flow_m3h"]
    allowances = (nights.mnf_m3h - nights.night_leak_m3h)[np.isfinite(nights.night_leak_m3h)]
    share = np.nan_to_num(nights.ndf_h, nan=24) / 24
    floor = settled_floor(
        nights.leak_m3 / 24,
        nights.inflow_m3 / 24,
        median(allowances) if len(allowances) else 0,
        [job.last for job in nights.works if job.kind == "survey"],
    )
    factors, _ = pressure_factors(nights, rules)
    at = np.flatnonzero(np.isfinite(floor.floor_m3h))
    return {
        "sector": np.full(len(at), sector, object),
        "day": np.datetime64(nights.first_day) + at,
        **{name: values[at] for name, values in vars(floor).items()},
        "burst_m3h": burst_part(floor.floor_m3h, bursts_m3h * share)[at],
        "pressure_factor": factors[at],
    }
