"""The steps on plain values, with no project and no store, for `import nightflow`."""

from collections.abc import Sequence
from datetime import date, datetime
from math import inf, nan
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from pipeline.methods.night_flow.calendar import calendar
from pipeline.methods.night_flow.channel import ChannelRules, Readings, Watch, check_channel
from pipeline.methods.night_flow.daily import compute_days
from pipeline.methods.night_flow.rules import NightRules, QualityRules
from pipeline.methods.night_flow.sector import Use
from pipeline.project.folder import Project
from pipeline.project.sectors import Sector
from pipeline.project.settings import Settings
from pipeline.steps.context import Scope
from pipeline.steps.economics.logged import Logged
from pipeline.steps.economics.step import compute


def daily_columns(
    ts_s: NDArray[np.int64],
    flow_m3h: NDArray[np.float64],
    pressure_m: NDArray[np.float64],
    sector: Sector,
    settings: Settings,
) -> dict[str, NDArray[Any]]:
    """The columns of `daily` for a sector with one inflow meter. A missing reading is NaN."""
    night, limits, order = settings.night, settings.quality, np.argsort(ts_s)
    quality = QualityRules(**limits.model_dump(include={*QualityRules.__annotations__}))

    def use(role: str, values: NDArray[np.float64], low: float, high: float, watch: Watch) -> Use:
        known = order[~np.isnan(values[order])]
        readings = Readings(ts_s[known], values[known], np.zeros(len(known), bool))
        rules = ChannelRules("rate", 1, 0, low, high, (-inf, inf), watch)
        return Use(role, 1, check_channel(readings, rules, quality))

    uses = [use("inflow", flow_m3h, -limits.max_flow_m3h, limits.max_flow_m3h, "meter")]
    if not np.isnan(pressure_m).all():
        range_m = limits.min_pressure_m, limits.max_pressure_m
        uses.append(use("pressure", pressure_m, *range_m, "gauge"))
    rules = NightRules(
        timezone=settings.timezone,
        window=(night.fixed_hour,) * 2 if night.mnf_method == "fixed_hour" else night.window,
        night_use_m3h=nan if sector.night_use_m3h is None else sector.night_use_m3h,
        night_use_source="given",
        statistical_deviations=night.statistical_deviations,
        n1=sector.n1 or 1,
        ndf_method=night.ndf_method,
        ndf_h=night.assumed_ndf_h,
        pressure_m=sector.pressure_m or nan,
        service_pressure_m=night.service_pressure_m,
        supply_hours=nan,
        excluded=(),
        test_days=(),
        overrides_m3=(),
    )
    zone = ZoneInfo(settings.timezone)
    first, last = (datetime.fromtimestamp(ts_s[i], zone).date() for i in order[[0, -1]])
    days = compute_days(uses, calendar(rules.timezone, rules.window, first, last), rules, quality)
    assert days is not None
    return days.columns


def ell_columns(sectors: Sequence[Sector], settings: Settings) -> dict[str, Any]:
    """The columns of `ell` for sectors that have their rows of sectors.csv and nothing else."""
    named = {sector.sector: sector for sector in sectors}
    nothing = dict.fromkeys(named, ())
    project = Project(Path(), settings, named, (), nothing, nothing, nothing, nothing)
    results = compute(project, Logged(), Scope(date.today(), list(named), is_latest=False))
    columns = results.history["ell_history"]
    assert isinstance(columns, dict)
    return columns
