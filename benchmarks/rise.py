"""How well the natural rate of rise is recovered, beside one straight line.

python -m benchmarks.rise              data/planted, simulated sectors, and real noise
python -m benchmarks.rise --seed 2     other simulated sectors and saw-teeth
"""

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
import typer

from benchmarks.shared_projects import store_after_run, truth
from benchmarks.simulated_nights import SCENARIOS, simulate_many
from pipeline.methods.nrr.fit import fit_all
from pipeline.project.settings.nrr import Nrr

RATES = """
    SELECT sector, fitted_m3_year2, used.nrr_low, used.nrr_high, line.nrr_m3_year2
    FROM nrr AS used JOIN nrr_fits AS line USING (sector) WHERE line.method = 'plain_line'
"""
SAW_TEETH = 4
YEARLY_RISE_SHARES = (0.15, 0.6)
"""Of the sector's median night flow."""


@dataclass(frozen=True)
class Score:
    """Errors are shares of the true rate, and the width is a share of the fitted one."""

    median_error: float
    p90_error: float
    holds_truth: float
    median_width: float
    line_median_error: float


def score(true_rates, fits) -> Score:
    """Each fit is a rate, the ends of its interval, and the line's rate. None is a full miss."""
    true = np.array(true_rates, dtype=float)
    rate, low, high, line = np.array(fits, dtype=float).T
    errors, line_errors = (np.nan_to_num(np.abs(each / true - 1), nan=1) for each in (rate, line))
    return Score(
        np.median(errors),
        np.quantile(errors, 0.9),
        np.mean((low <= true) & (true <= high)),
        np.nanmedian((high - low) / np.abs(rate)),
        np.median(line_errors),
    )


def on_planted(store) -> Score:
    fits, rows = _rates(store), truth("planted/true_nrr.csv")
    return score([row["nrr_m3_year2"] for row in rows], [fits[row["sector"]] for row in rows])


def fit_simulated(sectors) -> list[tuple]:
    rules, fits = Nrr().rules(), []
    for sector in sectors:
        both = fit_all(sector.nights, sector.connections, rules, with_inflow=False)
        rate, line = both["night_flows"].rate, both["plain_line"].rate
        fits.append((rate.nrr_m3_year2, rate.nrr_low, rate.nrr_high, line.nrr_m3_year2))
    return fits


def on_real_noise(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The errors of the fit and of the line, in the rise that a saw-tooth adds to a real sector."""
    with store_after_run("bwdf") as store:
        before = _rates(store)
        night_m3h = dict(
            store.sql("SELECT sector, median(mnf_m3h) FROM daily GROUP BY 1").fetchall()
        )
        readings = store.sql("SELECT channel, epoch(ts) AS second, value FROM readings").pl()
    rng = np.random.default_rng(seed)
    added = {}

    def add_saw_teeth(folder: Path) -> None:
        (folder / "inbox" / "InflowData.xlsx").unlink()
        sectors, channels = [], []
        for row, meter in zip(truth("bwdf/sectors.csv"), truth("bwdf/channels.csv"), strict=True):
            flows = readings.filter(channel=meter["channel"]).sort("second")
            days = (flows["second"].to_numpy() - flows["second"][0]) / 86400
            for number in range(SAW_TEETH):
                name = f"{row['sector']}-{number}"
                m3h_year = night_m3h[row["sector"]] * rng.uniform(*YEARLY_RISE_SHARES)
                added[name] = row["sector"], m3h_year * 8760
                resets = np.append(0, np.cumsum(rng.uniform(180, 400, 5)))
                since = days - resets[np.searchsorted(resets, days, side="right") - 1]
                stamps = pl.from_epoch(flows["second"].cast(pl.Int64)).dt.strftime("%FT%TZ")
                export = {"time": stamps, name: flows["value"] + m3h_year * since / 365}
                pl.DataFrame(export).write_csv(folder / "inbox" / f"{name}.csv", float_precision=4)
                sectors.append(row | {"sector": name})
                channels.append({"channel": name, "sector": name, "role": "inflow", "unit": "m3/h"})
        pl.DataFrame(sectors).write_csv(folder / "sectors.csv")
        pl.DataFrame(channels).write_csv(folder / "channels.csv")

    with store_after_run("bwdf", add_saw_teeth) as store:
        after = _rates(store)
    errors = np.array(
        [np.subtract(after[name], before[real]) / rise - 1 for name, (real, rise) in added.items()]
    )
    return np.abs(errors[:, 0]), np.abs(errors[:, 3])


def _rates(store) -> dict[str, list[float]]:
    return {sector: rates for sector, *rates in store.sql(RATES).fetchall()}


def _show(name: str, found: Score) -> None:
    print(
        f"| {name} | " + " | ".join(f"{100 * share:.1f}" for share in vars(found).values()) + " |"
    )


def main(seed: int = 1, sectors: int = typer.Option(100, help="In each scenario.")) -> None:
    print("| data | median error % | 90th percentile % | truth held % | width % | line's error % |")
    print("|---|---|---|---|---|---|")
    with store_after_run("planted") as store:
        _show("data/planted", on_planted(store))
    true_rates, fits, cpu_s, years = [], [], 0.0, 0.0
    for name in SCENARIOS:
        simulated = simulate_many(name, sectors, seed)
        started = time.thread_time()
        fits += fit_simulated(simulated)
        cpu_s += time.thread_time() - started
        years += sectors * SCENARIOS[name].days / 365
        true_rates += [sector.nrr_m3_year2 for sector in simulated]
        _show(name, score(true_rates[-sectors:], fits[-sectors:]))
    _show("all simulated", score(true_rates, fits))
    print(f"\n{1000 * cpu_s / years:.0f} ms of CPU a sector and year")
    errors, line_errors = on_real_noise(seed)
    print(
        f"{len(errors)} saw-teeth on data/bwdf: median error {np.median(errors):.0%}, "
        f"90th percentile {np.quantile(errors, 0.9):.0%}; the line's {np.median(line_errors):.0%}"
    )


if __name__ == "__main__":
    typer.run(main)
