"""However the exports arrive, the result is that of one run on all of them."""

import numpy as np
import pytest

from pipeline.steps.daily import periods
from tests.small_utility import (
    SECTORS,
    contents,
    demand,
    hours,
    times,
    update,
    write_export,
    write_project,
)

DAYS = 200
CHANNELS = """channel,sector,role,unit,kind
q,A,inflow,m3/h,
p,A,pressure,m,
c,A,outflow,m3,counter
c,B,inflow,m3,counter
m,,monitor,m,
"""


def troubled_series(random):
    """Readings with every kind of fault, at random times and for random lengths."""
    ts = times(DAYS, 30, "2024-09-01")
    onward = demand(ts, 3, seed=1) / 2
    columns = {
        "q": demand(ts, 20) + onward + np.repeat(random.normal(0, 1, DAYS), 48).round(2),
        "p": (50 - hours(ts) / 2 + random.normal(0, 0.3, len(ts))).round(1),
        "c": (9000 + np.cumsum(onward / 2)).round(3) % 20_000,
        "m": random.normal(30, 1, len(ts)).round(1),
    }
    for _ in range(30):
        start = random.integers(len(ts))
        spell = slice(start, start + random.choice([1, 2, 5, 20, 100, 500]))
        names = random.choice(["q", "p", "c", "m", "qp"])
        fault = random.choice([np.nan, 0, 777])
        for name in names:
            columns[name][spell] = fault
    return ts, columns


@pytest.mark.parametrize("seed", range(3))
def test_shuffled_late_and_overlapping_deliveries_equal_one_batch(
    tmp_path, context_for, monkeypatch, seed
):
    random = np.random.default_rng(seed)
    ts, columns = troubled_series(random)
    settings = 'night.use_method = "statistical"' if seed % 2 else ""
    write_project(tmp_path, CHANNELS, SECTORS + "B,90,2,,40,1\n", settings, "Europe/Madrid")
    edges = [0, *sorted(random.integers(len(ts), size=11)), len(ts)]
    nightly = context_for(tmp_path)
    for number in random.permutation(12):
        part = slice(edges[number], edges[number + 1] + random.integers(2, 200))
        revised = {name: values[part].copy() for name, values in columns.items()}
        revised["q"][:20] += 0.5
        write_export(tmp_path, f"{number}.csv", ts[part], revised, f"2025-05-{number + 1:02}", "Z")
        update(nightly)
    batch = context_for(tmp_path)
    update(batch)
    monkeypatch.setattr(periods, "PERIOD_DAYS", 1)
    month_by_month = context_for(tmp_path)
    update(month_by_month)

    expected = contents(batch.store)
    assert contents(nightly.store) == expected
    assert contents(month_by_month.store) == expected
    assert expected["superseded"]
    assert len({row[2] for row in expected["daily"]}) >= 4


def test_only_what_a_change_touches_is_worked_out_again(tmp_path, context_for):
    channels = "channel,sector,role,unit\nq,A,inflow,m3/h\nr,B,inflow,m3/h\n"
    write_project(tmp_path, channels, SECTORS + "B,90,2,,40,1\n")
    ts = times(400, 60, "2024-01-15")
    write_export(tmp_path, "past.csv", ts[:-24], {"q": demand(ts)[:-24], "r": demand(ts)[:-24]})
    context = context_for(tmp_path)
    assert update(context)[0]["days_computed"] == 2 * 399
    write_export(tmp_path, "tonight.csv", ts[-24:], {"q": demand(ts)[-24:]})
    assert update(context)[0]["days_computed"] == 17  # February so far, of one sector.
    write_project(tmp_path, channels, SECTORS + "B,95,2,,40,1\n")
    assert update(context)[0]["days_computed"] == 399
    write_project(tmp_path, channels, SECTORS + "B,95,2,,40,1\n", 'currency = "USD"')
    assert update(context)[0]["days_computed"] == 0
