"""A rate of rise with its evidence, as `natural_rate_of_rise` gives it."""

from dataclasses import dataclass, field

import polars as pl

from pipeline.methods.nights import Nights
from pipeline.methods.nrr.fit import fit_all
from pipeline.methods.nrr.rules import NrrRules
from pipeline.methods.nrr.verdict import Rate
from pipeline.steps.nrr import rows_of_fits

STRETCHES = pl.Schema(
    {"stretch": pl.Int64, "first_day": pl.Date, "last_day": pl.Date, "days_used": pl.Int64}
    | {"opened_by": pl.String}
    | dict.fromkeys(("start_m3_day", "end_m3_day", "drop_m3_day"), pl.Float64)
)


@dataclass(frozen=True)
class RateWithEvidence(Rate):
    stretches: pl.DataFrame = field(repr=False, compare=False)
    """The columns of the view `nrr_stretches`."""
    days: pl.DataFrame = field(repr=False, compare=False)
    """The columns of the view `nrr_days`."""


def fitted_rate(nights: Nights, connections: int | None, rules: NrrRules) -> RateWithEvidence:
    fits = fit_all(nights, connections, rules, with_inflow=False)
    fits.pop("inflow_trend", None)
    rows = rows_of_fits("", nights, fits, with_evidence=True)
    days = {**rows.days, "left_out": pl.Series(rows.days["left_out"].tolist(), dtype=pl.String)}
    del days["sector"], days["method"]
    return RateWithEvidence(
        **vars(fits["night_flows"].rate),
        stretches=pl.DataFrame(rows.stretches, STRETCHES),
        days=pl.DataFrame(days, nan_to_null=True).cast({"stretch": pl.Int64}),
    )
