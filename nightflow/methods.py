"""The main methods on plain values, as a run applies them.

An array is a list, or a column of polars, pandas or numpy. `settings` is laid out as
nightflow.toml is, such as `{"night": {"window": ["02:00", "04:00"]}}`.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import nan
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import polars as pl

    from nightflow.rise import RateWithEvidence
    from pipeline.project.settings import Settings

Options = Mapping[str, Any] | None


def read_export(path: str | Path, timezone: str, **rule: Any) -> pl.DataFrame:
    """A logger's export as `series, ts, value, unit, is_bad`, with values as the file has them.

    `timezone` is the clock of stamps that name none. `rule` takes the settings of `[[exports]]`.
    What was assumed comes as warnings, and a file that is unclear raises UnreadableFileError.
    """
    import warnings

    import polars as pl

    from pipeline.steps.inspect_export import read_file

    settings = _settings({"exports": [{"files": "*", **rule}]}, timezone)
    export = read_file(Path(path), Path(path).name, settings)
    for doubt in export.doubts if export else ():
        warnings.warn(doubt, stacklevel=2)
    return pl.concat(
        pl.select(
            series=pl.lit(series.name),
            ts=pl.from_epoch(pl.Series(series.ts_s), "s").dt.convert_time_zone(timezone),
            value=series.raw,
            unit=pl.lit(series.unit, pl.String),
            is_bad=series.bad,
        )
        for series in (export.series if export else ())
    )


def night_flows(
    ts: Any,
    flow_m3h: Any,
    timezone: str,
    night_use_m3h: float,
    pressure_m: Any = None,
    n1: float = 1.0,
    settings: Options = None,
) -> pl.DataFrame:
    """A row a local day, with the columns of the view `daily`.

    leak_m3 = (minimum night flow - night use) x night-day factor, where the factor is the sum
    over the day of (P / P at the minimum)^N1, in hours, or 24 with no logged pressure.

    Each `ts` starts the time that its net inflow `flow_m3h` stands for. `pressure_m` is the
    pressure at those times, or one mean figure. Spikes, stuck meters and gaps are checked.
    """
    import numpy as np
    import polars as pl

    from nightflow import arguments
    from pipeline.steps.without_store import daily_columns

    options, is_mean = _settings(settings, timezone), np.ndim(pressure_m) == 0
    mean_m = pressure_m if is_mean else None
    (sector,) = arguments.sectors(night_use_m3h=night_use_m3h, n1=n1, pressure_m=mean_m)
    ts_s = arguments.instants_s("ts", ts, timezone)
    flows = arguments.numbers("flow_m3h", flow_m3h, len(ts_s))
    pressures = arguments.numbers("pressure_m", nan if is_mean else pressure_m, len(ts_s))
    columns = daily_columns(ts_s, flows, pressures, sector, options)
    columns["mnf_at"] = columns["mnf_at"].astype("datetime64[us]")
    return (
        pl.DataFrame(columns, nan_to_null=True)
        .select(pl.lit(None, pl.String).alias("sector"), pl.all())
        .with_columns(
            pl.col("mnf_at").dt.convert_time_zone(timezone),
            pl.col(pl.String).replace("", None),
            estimated_use_m3h=pl.when(pl.col("status") == "ok").then("night_use_m3h"),
            estimated_leak_m3="leak_m3",  # Night use is given, and a given value stands.
        )
    )


def natural_rate_of_rise(
    day: Any, leak_m3: Any, connections: int | None = None, settings: Options = None
) -> RateWithEvidence:
    """The rise of daily leakage between repairs, in m3/year per year (m3/day per day x 365^2).

    Repairs, bursts and seasons are found in the series, and left out of the slope. The result has
    `nrr_m3_year2`, its 90 % interval `nrr_low` to `nrr_high`, `status` and `reason`. It is the
    series' own evidence, where a project weighs that of the other sectors too.

    `stretches` has the stretches between repairs, and `days` has the fitted line and why each day
    was left out. They are polars tables, with the columns of `nrr_stretches` and `nrr_days`.
    """
    import numpy as np

    from nightflow import arguments
    from nightflow.rise import fitted_rate
    from pipeline.methods.nights import Nights

    days = arguments.days("day", day)
    numbers = np.array([each.toordinal() for each in days]) - min(days).toordinal()
    volume_m3, unknown = np.full((2, numbers.max() + 1), nan)
    volume_m3[numbers] = arguments.numbers("leak_m3", leak_m3, len(days))
    nights = Nights(min(days), volume_m3, *[unknown] * 6)
    return fitted_rate(nights, connections, _settings(settings).nrr.rules())


def economic_level(
    *,
    connections: Any,
    mains_km: Any,
    pressure_m: Any,
    nrr_m3_year2: Any,
    water_per_m3: Any,
    inspection_per_km: Any,
    settings: Options = None,
    **more: Any,
) -> SimpleNamespace:
    """The economic level of leakage, with attributes named as the columns of the view `ell`.

    Surveys come every T = sqrt(2 x cost of a survey / (water_per_m3 x nrr_m3_year2)) years, which
    leaves nrr_m3_year2 x T / 2 m3 a year unreported. The ELL is that plus the UARL or, given
    `mains_bursts_per_year` and `service_bursts_per_year`, plus reported and background leakage.

    `more` takes any other column of sectors.csv. Arrays stand for many sectors, and give arrays.
    """
    return _economics(
        settings,
        connections=connections,
        mains_km=mains_km,
        pressure_m=pressure_m,
        nrr_m3_year2=nrr_m3_year2,
        water_per_m3=water_per_m3,
        inspection_per_km=inspection_per_km,
        **more,
    )


def uarl(*, connections: Any, mains_km: Any, pressure_m: Any, service_km: Any = 0) -> Any:
    """The unavoidable annual real losses of the IWA, in m3 a year.

    (18 x mains_km + 0.8 x connections + 25 x service_km) x pressure_m litres a day. `service_km`
    is all pipe between property line and meter. Doubtful under 3,000 connections or 25 m.
    """
    sizes = {"connections": connections, "mains_km": mains_km, "service_km": service_km}
    return _economics(None, pressure_m=pressure_m, **sizes).uarl_m3


def _settings(settings: Options, timezone: str = "UTC") -> Settings:
    from nightflow.arguments import checked
    from pipeline.project.settings import Settings

    return checked(Settings, {**(settings or {}), "timezone": timezone})


def _economics(settings: Options, **cells: Any) -> SimpleNamespace:
    import numpy as np

    from nightflow.arguments import sectors
    from pipeline.steps.without_store import ell_columns

    columns = ell_columns(sectors(**cells), _settings(settings))
    if any(np.ndim(cell) for cell in cells.values()):
        return SimpleNamespace(**columns)
    firsts = {name: column[0] for name, column in columns.items()}
    return SimpleNamespace(
        **{k: float(v) if isinstance(v, float) else v for k, v in firsts.items()}
    )
