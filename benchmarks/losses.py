"""How well real losses and a survey's finds are estimated, beside the textbook's allowance.

python -m benchmarks.losses              data/mixed, simulated utilities, and use added to real
flows
python -m benchmarks.losses --seed 7     other simulated utilities
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import numpy as np
import polars as pl
import typer

from benchmarks.shared_projects import real_flows, store_after_run, store_with_added, truth
from benchmarks.simulated_utility import KINDS, extra_use, write_utility
from flows.night import run_job
from pipeline.steps.context import Job

RESULTS = """
    SELECT e.carl_m3, carl_low_m3, carl_high_m3, carl_allowance_m3, coalesce(survey_finds_m3h, 0),
        survey_finds_low_m3h, survey_finds_high_m3h, rank, mains_km
    FROM ell AS e JOIN plan USING (sector) JOIN sectors USING (sector) ORDER BY position
"""


def score(store, true_m3, true_finds_m3h) -> dict[str, float]:
    carl, low, high, textbook, finds, least, most, rank, km = np.array(
        store.sql(RESULTS).fetchall(), float
    ).T
    true_m3, true_finds = np.array(true_m3, float), np.array(true_finds_m3h, float)
    ours, best = (np.argsort(order)[: len(km) // 4] for order in (rank, -true_finds / km))
    per_km = [true_finds[chosen].sum() / km[chosen].sum() for chosen in (ours, best)]
    return {
        "median error": np.median(np.abs(carl / true_m3 - 1)),
        "90th percentile": np.quantile(np.abs(carl / true_m3 - 1), 0.9),
        "total": carl.sum() / true_m3.sum(),
        "truth held": np.mean((low <= true_m3) & (true_m3 <= high)),
        "width": np.median((high - low) / true_m3),
        "allowance's median error": np.median(np.abs(textbook / true_m3 - 1)),
        "finds promised": finds.sum() / true_finds.sum(),
        "finds held": np.mean((least <= true_finds) & (true_finds <= most)),
        "top quarter": per_km[0] / per_km[1],
    }


def on_mixed() -> dict[str, float]:
    rows = truth("mixed/truth.csv")
    with store_after_run("mixed") as store:
        return score(
            store, *([row[name] for row in rows] for name in ("carl_m3", "survey_finds_m3h"))
        )


def on_simulated(seed: int, billed_share: float, errors_by_kind=None) -> dict[str, float]:
    with TemporaryDirectory() as temporary:
        sectors = write_utility(folder := Path(temporary), seed, billed_share=billed_share).values()
        run_job(Job(folder, html=False))
        with duckdb.connect(folder / "nightflow.duckdb", read_only=True) as store:
            for sector, (carl_m3, *_) in zip(sectors, store.sql(RESULTS).fetchall(), strict=True):
                if errors_by_kind is not None:
                    errors_by_kind[sector["kind"]].append(carl_m3 / sector["carl_m3"] - 1)
            return score(
                store, *([own[name] for own in sectors] for name in ("carl_m3", "finds_m3h"))
            )


def on_real_flows(
    seed: int, kinds=("steady", "watering", "sprinkler timers", "shifts")
) -> dict[str, np.ndarray]:
    """For each sector of data/bwdf, the share of what the allowance sees of an added flow that
    reaches CARL. Its peak is half the sector's night flow. A steady flow is a leak.
    """
    flows, rng = real_flows(), np.random.default_rng(seed)
    local = flows["time"].dt.replace_time_zone(None)
    places = ((local - local[0].replace(hour=0)).dt.total_hours()).to_numpy()
    night_m3h = flows.filter(pl.col("time").dt.hour() == 3).drop("time").median().row(0, named=True)

    def losses(kind: str) -> np.ndarray:
        added = {
            name: m3h / 2 * extra_use(rng, kind, local[0], places[-1] // 24 + 1)[places]
            for name, m3h in night_m3h.items()
        }
        with store_with_added(flows, added) as store:
            return np.array(store.sql("SELECT carl_m3, carl_allowance_m3 FROM ell").fetchall()).T

    before = losses("homes")
    return {kind: np.divide(*(losses(kind) - before)) for kind in kinds}


def main(seed: int = 1, utilities: int = typer.Option(6, help="Of 40 sectors each.")) -> None:
    errors = {kind: [] for kind in KINDS}
    scores = {"data/mixed": on_mixed()}
    for number in range(seed, seed + utilities):
        billed = 0 if number % 3 == 0 else 0.5
        scores[f"simulated {number}, {billed:.0%} billed"] = on_simulated(number, billed, errors)
    print("| data |", " | ".join(scores["data/mixed"]), "|")
    for name, found in scores.items():
        print(f"| {name} |", " | ".join(f"{share:.1%}" for share in found.values()), "|")
    print(
        "\nMedian error by kind of use:",
        ", ".join(f"{kind} {np.median(own):+.0%}" for kind, own in errors.items() if own),
    )
    for kind, shares in on_real_flows(seed).items():
        print(
            f"Added to data/bwdf, {kind}: {np.median(shares):.0%} reaches CARL at the "
            f"median sector",
            shares.round(2),
        )


if __name__ == "__main__":
    typer.run(main)
