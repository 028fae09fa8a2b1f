"""The flows that a valve at a sector's inlet would have to pass."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.errors import NightflowError
from pipeline.methods.night_flow.sector import INFLOWS
from pipeline.methods.night_flow.stepwise import Floats
from pipeline.project.folder import Project
from pipeline.steps.field.clock import night_clock
from pipeline.steps.field.traces import load_traces, require_inflow

FINEST_STEP_S = 300
LOWEST_SHARE = 0.01
"""The lowest flow is that which is undercut for this share of the time."""
DAYS = """
    SELECT day FROM internal.daily
    WHERE sector = ? AND status IN ('ok', 'no_night_use', 'coarse_data', 'intermittent_supply')
    QUALIFY max(day) OVER () - day < ?
    ORDER BY day
"""


@dataclass(frozen=True)
class LoggedFlows:
    """`flow_ls` is not exceeded for each `share` of the time."""

    share: Floats
    flow_ls: Floats
    peak_ls: float
    lowest_ls: float
    grounds: str
    warnings: list[str]


def logged_flows(project: Project, store: DuckDBPyConnection, sector: str) -> LoggedFlows:
    """All that comes in on ordinary days, with what is passed on to other sectors."""
    require_inflow(project, sector)
    rules = project.settings.valves
    days = [day for (day,) in store.execute(DAYS, [sector, rules.days]).fetchall()]
    if not days:
        raise NightflowError(f"Sector '{sector}' has no usable day of flow. Give --flow-ls alone.")
    clock = night_clock(project.settings, days[0])
    edges_s = [clock.at_s(day + timedelta(days=end)) for day in days for end in (0, 1)]
    flow = load_traces(project, store, sector, (edges_s[0], edges_s[-1])).gross_inflow
    flow = flow[np.searchsorted(edges_s, flow.middle_s) % 2 == 1].no_finer_than(FINEST_STEP_S)
    if not (flow.values > 0).any():
        raise NightflowError(f"No water comes into sector '{sector}'. Give --flow-ls alone.")

    def quantiles_ls(shares: Floats | list[float]) -> Floats:
        length_s = flow.end_s - flow.start_s
        found = np.quantile(flow.values, shares, weights=length_s, method="inverted_cdf")
        return np.asarray(found / 3.6)

    share = np.linspace(0, 1, 1001)
    lowest_ls, peak_ls = quantiles_ls([LOWEST_SHARE, rules.peak_share]).tolist()
    grounds = (
        f"In {len(days)} days from {days[0]} to {days[-1]}, the inflow was at most {peak_ls:.1f} "
        f"l/s for {100 * rules.peak_share:g} % of the time. A reading spans "
        f"{flow.step_s / 60:g} minutes, and shorter peaks are higher."
    )
    flows_ls = quantiles_ls(share)
    warnings = _doubts(project, sector)
    return LoggedFlows(share, flows_ls, peak_ls, max(lowest_ls, 0), grounds, warnings)


def _doubts(project: Project, sector: str) -> list[str]:
    roles = [each.role for each in project.sector_channels[sector] if each.role in INFLOWS]
    doubts = {
        f"The sector has {len(roles)} inlets, and this is one valve for all.": len(roles) > 1,
        "A shared meter is split by connections, so the flows are a guess.": "shared_inflow"
        in roles,
    }
    return [doubt for doubt, holds in doubts.items() if holds]
