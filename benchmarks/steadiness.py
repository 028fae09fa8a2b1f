"""Whether the rate of rise, the action and the closed months hold steady on real sectors.

python -m benchmarks.steadiness
"""

from datetime import date, timedelta
from itertools import groupby
from pathlib import Path

import numpy as np

from benchmarks.shared_projects import store_after_run
from pipeline.project.folder import load_project
from pipeline.steps.backfill import month_ends, rebuild_day
from pipeline.steps.context import Context, Scope
from pipeline.steps.economics import compute_economics
from pipeline.steps.floors import find_floors

HISTORY = """
    SELECT list(nrr_m3_year2 ORDER BY as_of), list(action ORDER BY as_of) FILTER (p.status <>
    'open_burst')
    FROM nrr_history JOIN plan_history AS p USING (sector, as_of)
    WHERE as_of BETWEEN ? AND ? GROUP BY sector ORDER BY sector
"""
CLOSED_MONTHS = """
    SELECT name, month, leak_m3, median(leak_m3) OVER (PARTITION BY name) FROM monthly
    WHERE level = 'sector' QUALIFY last_day(month) <= ?::DATE - 60
"""


def context_of(store) -> Context:
    path = store.sql("SELECT path FROM duckdb_databases() WHERE NOT internal").fetchall()[0][0]
    return Context(load_project(Path(path).parent), store)


def history(name: str, days: list[date]) -> tuple[np.ndarray, list[list[str]]]:
    """Each sector's rate over that of the day before, and its actions, as known on each day."""
    with store_after_run(name) as store:
        context = context_of(store)
        for day in days:
            rebuild_day(context, day, list(context.project.sectors))
        rates, actions = zip(*store.execute(HISTORY, [days[0], days[-1]]).fetchall(), strict=True)
    return np.array(rates)[:, 1:] / np.array(rates)[:, :-1], [own or [] for own in actions]


def flips_back(actions: list[str]) -> int:
    held = [action for action, _ in groupby(actions)]
    return len(held) - len(set(held))


def on_month_ends() -> tuple[int, int]:
    """How many month ends of data/bwdf double or halve the rate, and of how many."""
    ratios, _ = history("bwdf", list(month_ends(date(2022, 1, 1), date(2023, 3, 31))))
    return int(((ratios >= 2) | (ratios <= 0.5)).sum()), ratios.size


def night_by_night() -> tuple[float, int]:
    """The largest move of a rate in a night of data/yorkshire, and the actions that flip back."""
    ratios, actions = history(
        "yorkshire", [date(2017, 1, 1) + timedelta(days=n) for n in range(59)]
    )
    return float(np.abs(ratios - 1).max()), sum(map(flips_back, actions))


def closed_month_moves(store, nights: int, skipped: int = 0) -> list[float]:
    """For each night, its largest move of a closed month, as a share of the sector's usual month.

    It takes the days out of the store one by one, from `skipped` days before the last.
    """
    context, moves, later = context_of(store), [], {}
    (last,) = store.sql("SELECT max(day) FROM daily").fetchall()[0]
    for as_of in (last - timedelta(days=skipped + n) for n in range(nights + 1)):
        store.execute("DELETE FROM internal.daily WHERE day > ?", [as_of])
        for step in (find_floors, compute_economics):
            step(context, Scope(as_of, list(context.project.sectors)))
        rows = store.execute(CLOSED_MONTHS, [as_of]).fetchall()
        if later:
            moves.append(
                max(abs(m3 - later[name, month]) / usual for name, month, m3, usual in rows)
            )
        later = {(name, month): m3 for name, month, m3, _ in rows}
    return moves


if __name__ == "__main__":
    with store_after_run("bwdf") as bwdf:
        move = max(closed_month_moves(bwdf, 240))
    print(f"data/bwdf: a night moves a closed month by at most {move:.1%} of a usual one")
    print("data/bwdf: {} of {} month ends double or halve the rate".format(*on_month_ends()))
    print(
        "data/yorkshire: a rate moves by at most {:.1%} in a night; {} actions flip back".format(
            *night_by_night()
        )
    )
