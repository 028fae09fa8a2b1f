"""`import nightflow`, as an analyst uses it."""

import doctest
import shutil
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import nightflow as nf
from tests.flows.small_utility import write_project

ROOT = Path(__file__).parents[1]
HOURS = np.arange(72)
TS = [datetime(2025, 3, 14) + timedelta(hours=int(hour)) for hour in HOURS]
FLOW = 32 - 20 * np.cos((HOURS - 3) * np.pi / 12)
SECTOR = {"connections": 3000, "mains_km": 40, "pressure_m": 50}
COSTS = {"nrr_m3_year2": 40_000, "water_per_m3": 0.4, "inspection_per_km": 200}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    town = nf.open_project(write_project(tmp_path_factory.mktemp("town")))
    town.run(html=False)
    return town


def test_the_examples_in_the_manual(demo_project, tmp_path, monkeypatch):
    shutil.copytree(demo_project, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    page = str(ROOT / "docs" / "python.md")
    failed, tried = doctest.testfile(page, module_relative=False, encoding="utf-8")
    assert (failed, tried > 10) == (0, True)


def test_the_import_loads_nothing_heavy():
    code = "import sys, nightflow; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT).split()
    assert {"prefect", "polars", "duckdb", "numpy", "pydantic"}.isdisjoint(loaded)


def test_a_query_takes_parameters_and_changes_nothing(town):
    assert len(town.query("from daily where sector = ?", ["054"])) == 150
    assert town.query("from daily where sector = $name", {"name": "' or true --"}).is_empty()
    with pytest.raises(nf.InputError, match="read-only"):
        town.query("delete from internal.daily")
    with pytest.raises(nf.InputError, match="Did you mean 'daily'"):
        town.table("dialy")


def test_a_backfill_adds_month_ends(town):
    town.backfill("2024-03-01", date(2024, 4, 30), "North")
    history = town.query("select as_of::text from ell_history where sector = 'North' order by 1")
    assert history.to_series().to_list() == ["2024-03-31", "2024-04-30", "2024-05-29"]
    with pytest.raises(nf.InputError, match="before"):
        town.backfill("2024-04-01", "2024-03-01")


def test_the_rate_of_rise_shows_its_evidence():
    number = np.arange(300)
    line_m3 = 200 + 0.3 * (number % 200)
    is_burst = (number >= 100) & (number < 110)
    leak_m3 = line_m3 + 80 * is_burst + np.random.default_rng(1).normal(0, 1, 300)
    leak_m3[50] = np.nan
    days = nf.natural_rate_of_rise(np.datetime64("2024-01-01") + number, leak_m3).days
    assert days["fitted_m3"].to_numpy() == pytest.approx(line_m3, abs=1)
    assert set(days["left_out"].filter(is_burst)) == {"burst"}
    assert days["left_out"][50] == "not_ok"
    assert nf.natural_rate_of_rise(["2025-01-01"], [100]).stretches.is_empty()


def test_arrays_give_what_the_project_gives(town):
    readings = nf.read_export(town.folder / "inbox" / "North-0.csv", timezone="UTC")
    assert readings["series"].unique().to_list() == ["Q North"]
    days = nf.night_flows(readings["ts"], readings["value"], "UTC", night_use_m3h=2.1)
    stored = town.query("from daily where sector = 'North' order by day")
    assert set(days.columns) == set(stored.columns)
    same = "day", "status", "mnf_m3h", "mnf_at", "leak_m3", "inflow_m3", "flag"
    assert_frame_equal(days.select(same), stored.select(same))
    rate = nf.natural_rate_of_rise(days["day"], days["leak_m3"])
    assert rate.nrr_m3_year2 == pytest.approx(0.005 * 24 * 365**2, rel=0.1)
    assert set(vars(nf.economic_level(**SECTOR, **COSTS))) == set(town.table("ell").columns)


@pytest.mark.parametrize(
    ("ts", "flow"),
    [
        (TS, list(FLOW)),
        (TS[::-1], FLOW[::-1]),
        ([str(stamp) for stamp in TS], FLOW),
        ([f"{stamp}+01:00" for stamp in TS], FLOW),
        (np.array(TS, "datetime64[s]"), FLOW.astype(np.float32)),
        (pl.Series(TS), pl.Series(FLOW)),
        (pd.Series(TS), pd.Series(FLOW, index=HOURS + 5)),
        (pd.DatetimeIndex(TS).tz_localize("Europe/Madrid").tz_convert("UTC"), FLOW),
        (list(pd.DatetimeIndex(TS)), tuple(FLOW)),
    ],
)
def test_any_kind_of_array(ts, flow):
    days = nf.night_flows(ts, flow, timezone="Europe/Madrid", night_use_m3h=2)
    assert days["leak_m3"].to_list() == pytest.approx([240] * 3)
    assert days["mnf_at"][0].astimezone(UTC) == datetime(2025, 3, 14, 2, tzinfo=UTC)


def test_logged_pressure_gives_the_night_day_factor():
    pressure_m = 45 + 5 * np.cos((HOURS - 3) * np.pi / 12)
    days = nf.night_flows(TS, FLOW, "UTC", 2, pressure_m=pressure_m, n1=1.5)
    assert days["ndf_h"][1] == pytest.approx(((pressure_m[:24] / 50) ** 1.5).sum())
    mean = nf.night_flows(TS, FLOW, "UTC", 2, pressure_m=45)
    assert mean.select("ndf_h", "pressure_source").row(0) == (24, "given")


@pytest.mark.parametrize("step", ["1h", "15min"])
def test_the_hour_that_repeats_in_autumn_counts_twice(step):
    ts = pd.date_range("2025-10-25", "2025-10-28", freq=step, tz="Europe/Madrid")
    flow = 10 + np.arange(len(ts)) % 2 / 1000
    days = nf.night_flows(ts.tz_localize(None), flow, "Europe/Madrid", 2)
    assert days["inflow_m3"][1] == pytest.approx(250, abs=0.1)
    assert days["bridged_minutes"][1] == 0


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"flow_m3h": FLOW[1:]}, "has 71 values, and should have 72"),
        ({"flow_m3h": ["1,5"] * 72}, "should hold numbers"),
        ({"ts": ["02/03/2025 00:00"] * 72}, "should hold dates"),
        ({"ts": HOURS}, "should hold dates"),
        ({"ts": [], "flow_m3h": []}, "should hold dates"),
        ({"ts": TS[:36] * 2}, "more than once"),
        ({"ts": [stamp + timedelta(days=15) for stamp in TS]}, "skipped 2025-03-30 02:00"),
        ({"timezone": "Madrid"}, "timezone"),
        ({"night_use_m3h": -1}, "night_use_m3h"),
        ({"settings": {"nigth": {}}}, "Did you mean 'night'"),
    ],
)
def test_bad_arguments_are_named(changes, cause):
    good = {"ts": TS, "flow_m3h": FLOW, "timezone": "Europe/Madrid", "night_use_m3h": 2}
    with pytest.raises(nf.InputError, match=cause):
        nf.night_flows(**good | changes)


def test_a_short_series_has_no_rate_and_says_why():
    rate = nf.natural_rate_of_rise(["2025-01-01", "2025-01-03"], [100, None])
    assert (rate.nrr_m3_year2, rate.status) == (None, "too_few_days")


def test_the_ell_by_components_and_for_many_sectors():
    bursts = {"mains_bursts_per_year": 2, "service_bursts_per_year": 10}
    level = nf.economic_level(**SECTOR, **COSTS, **bursts)
    background_m3 = (20 * 40 + 1.25 * 3000) * 8.76
    assert level.ell_m3 == pytest.approx(20_000 + 2 * 864 + 10 * 307.2 + background_m3)
    many = nf.economic_level(**SECTOR, **COSTS | {"water_per_m3": pd.Series([0.1, 0.4, 1.6])})
    assert many.survey_interval_years == pytest.approx([2, 1, 0.5])
    uarl_m3 = nf.uarl(connections=np.array([1000, 2000]), mains_km=10, pressure_m=40, service_km=2)
    assert uarl_m3 == pytest.approx(np.array([1030, 1830]) * 40 * 0.365)
    with pytest.raises(nf.InputError, match="mains_km"):
        nf.economic_level(**SECTOR | {"mains_km": -1}, **COSTS)
