"""Each quantity has one figure, wherever it is shown."""

import shutil
from datetime import date, timedelta

import duckdb
import numpy as np
import polars as pl
import pytest

from benchmarks.replay import start_project
from benchmarks.steadiness import closed_month_moves
from flows.night import run_job
from pipeline.steps.context import Job
from tests.flows.small_utility import query
from tests.small_utility import FLOW, NIGHT_USE_M3H, demand, times, write_export, write_project

HEAD = "sector,connections,mains_km,population,pressure_m,n1"
TS = times(365, 60, "2025-01-01")
DAY = (TS - TS[0]).astype(int) // 86_400
FLOW_M3H = demand(TS, 4) + np.random.default_rng(1).normal(0, 0.05, len(TS))


def run(folder, columns, html=False):
    write_export(folder, "flows.csv", TS, columns)
    run_job(Job(folder, html=html))
    return folder


def on(day):
    return date(2025, 1, 1) + timedelta(days=day)


@pytest.fixture(scope="module")
def project(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("agree") / request.param
    if request.param == "demo":
        bulky = shutil.ignore_patterns("inbox", "reports")
        return shutil.copytree(request.getfixturevalue("demo_project"), folder, ignore=bulky)
    request.getfixturevalue("data")
    start_project(request.param, folder, date(2023 if request.param == "bwdf" else 2017, 4, 1))
    run_job(Job(folder, html=False))
    return folder


def view(folder, name):
    with duckdb.connect(folder / "nightflow.duckdb", read_only=True) as store:
        return store.view(name).pl()


@pytest.mark.parametrize("project", ["demo", "bwdf", "yorkshire"], indirect=True)
def test_the_views_agree(project):
    works = view(project, "interventions").filter(pl.col("kind") != "pressure_change")
    repairs = view(project, "repairs").filter("logged")
    assert sorted(repairs["sector", "saved_m3h"].rows()) == sorted(
        works["sector", "saved_m3h"].rows()
    )
    assert "too_few_nights" not in works["status"]

    base = "sector", "base_since", "above_base_m3"
    fits = view(project, "nrr_fits").filter(method="night_flows")
    planned = view(project, "plan")[base].drop_nulls()
    assert sorted(fits[base].drop_nulls().rows()) == sorted(planned.rows())
    assert fits["above_base_m3"].max() > 0

    apart = view(project, "losses").filter(status="not_plausible")
    years = view(project, "ell").join(apart, "sector", "anti")
    for total in ("utility_plan", "utility_indicators"):
        assert view(project, total)["carl_m3"][0] == pytest.approx(years["carl_m3"].sum())

    months = view(project, "monthly")
    for row in months.iter_rows(named=True):
        assert 0 <= row["leak_low_m3"] <= row["leak_m3"] <= row["leak_high_m3"]
        assert row["leak_low_m3"] < row["leak_high_m3"] <= row["inflow_m3"]
    last_year = months.filter(level="utility").tail(12)
    logged = years.filter(carl_source="night_flows")
    assert last_year["leak_m3"].sum() == pytest.approx(logged["carl_m3"].sum(), rel=0.03)


@pytest.mark.parametrize("project", ["demo", "bwdf"], indirect=True)
def test_a_night_does_not_move_a_closed_month(project, tmp_path):
    copy = shutil.copytree(project, tmp_path / "copy")
    with duckdb.connect(copy / "nightflow.duckdb") as store:
        assert max(closed_month_moves(store, nights=10)) <= 0.05


def test_the_repair_of_a_burst_saves_its_flow_and_a_slow_survey_all_of_its_drop(tmp_path):
    events = f"sector,kind,start\nA,repair,{on(110)}\nA,survey,{on(250)}\n"
    burst_m3h = 15 * ((DAY >= 100) & (DAY <= 110))
    hidden_m3h = np.interp(DAY, [250, 270], [3, 0])
    run(write_project(tmp_path, events=events), {"q": FLOW_M3H + burst_m3h + hidden_m3h})
    for name in ("repairs", "interventions"):
        assert query(tmp_path, f"SELECT kind, saved_m3h FROM {name} ORDER BY day") == [
            ("repair", pytest.approx(15, rel=0.03)),
            ("survey", pytest.approx(3, rel=0.1)),
        ]


def test_a_repair_that_is_logged_late_and_two_that_are_close_keep_their_savings(tmp_path):
    events = "sector,kind,start\n" + "".join(f"A,repair,{on(day)}\n" for day in (106, 200, 202))
    hidden_m3h = 1.5 * (DAY <= 100) + 2 * (DAY <= 200) + 1 * (DAY <= 202)
    run(write_project(tmp_path, events=events), {"q": FLOW_M3H + hidden_m3h})
    assert query(tmp_path, "SELECT saved_m3h FROM repairs") == [
        (pytest.approx(saved, rel=0.05),) for saved in (1.5, 3)
    ]


@pytest.mark.parametrize(("answered_after", "kind"), [(5, "burst"), (150, "creep")])
def test_a_new_user_reaches_neither_the_rate_nor_the_losses(tmp_path, answered_after, kind):
    figures = """
        SELECT n.fitted_m3_year2, carl_m3, survey_finds_m3h FROM nrr AS n JOIN plan USING (sector)
    """
    flow_m3h = FLOW_M3H + 0.6 * DAY / 365
    without = run(write_project(tmp_path / "without"), {"q": flow_m3h})
    events = f"sector,kind,start\nA,not_a_leak,{on(180 + answered_after)}\n"
    user = run(write_project(tmp_path / "with", events=events), {"q": flow_m3h + 2 * (DAY >= 180)})
    assert query(user, figures)[0][0] == pytest.approx(0.6 * 8760, rel=0.1)
    assert query(user, figures)[0] == pytest.approx(query(without, figures)[0], rel=0.15)
    assert query(user, "SELECT kind FROM alarms WHERE verdict = 'not_a_leak'") == [(kind,)]
    still_open = query(user, "SELECT kind, verdict FROM alarms WHERE cleared_on IS NULL")
    assert still_open == [("creep", "not_a_leak")] * (kind == "creep")


def test_an_answer_goes_to_its_own_alarm_alone(tmp_path):
    """A pool is filled while a real burst runs, and that burst becomes the new level."""
    events = f"sector,kind,start\nA,leak_found,{on(155)}\nA,not_a_leak,{on(203)}\n"
    pool_m3h = 4 * ((DAY >= 200) & (DAY < 206))
    run(write_project(tmp_path, events=events), {"q": FLOW_M3H + 2 * (DAY >= 150) + pool_m3h})
    assert query(tmp_path, "SELECT kind, flow_m3h FROM alarms WHERE cleared_on IS NULL") == [
        ("creep", pytest.approx(2, rel=0.1))
    ]
    assert query(tmp_path, "SELECT carl_m3 FROM ell") == [
        (pytest.approx(24 * (365 * (4 - NIGHT_USE_M3H) + 215 * 2), rel=0.01),)
    ]


def test_a_sector_that_is_not_plausible_is_set_apart_from_every_total(tmp_path, nightflow):
    sectors = f"{HEAD},zone\nA,400,8,1000,40,1,Hill\nMill,400,8,1000,40,1,Hill\n"
    write_project(tmp_path, FLOW + "r,Mill,inflow,m3/h\n", sectors)
    run(tmp_path, {"q": FLOW_M3H, "r": FLOW_M3H + 100}, html=True)
    assert query(tmp_path, "SELECT sector FROM losses WHERE status <> 'ok'") == [("Mill",)]
    a_m3 = pytest.approx((4 - NIGHT_USE_M3H) * 8760, rel=0.02)
    for total in ("utility_plan", "utility_indicators", "zones"):
        assert query(tmp_path, f"SELECT carl_m3 FROM {total}") == [(a_m3,)]
    months = "SELECT sum(leak_m3) FROM monthly WHERE level <> 'sector' GROUP BY level"
    assert query(tmp_path, months) == [(a_m3,)] * 2

    overview = (tmp_path / "reports" / "latest" / "index.html").read_text(encoding="utf-8")
    assert "one sector, 906,000 m³ a year, are not plausible" in " ".join(overview.split())
    nightflow("report", "--month", "2025-06", "-o", tmp_path / "june.html", "--project", tmp_path)
    june = (tmp_path / "june.html").read_text(encoding="utf-8")
    assert "The logged sector lost 2,4" in june
    assert "are not plausible: Mill." in june

    (tmp_path / "sectors.csv").write_text(
        f"{HEAD},to\nA,400,8,1000,40,1,\nMill,400,8,1000,40,1,2025-12-31\n"
    )
    write_export(tmp_path, "later.csv", TS[:24] + 365 * 86_400, {"q": FLOW_M3H[:24]})
    run_job(Job(tmp_path, html=False))
    year = "SELECT sum(leak_m3) FROM monthly WHERE level = 'utility' AND year(month) = 2025"
    assert query(tmp_path, year) == [(a_m3,)]


def test_a_month_keeps_within_what_is_possible(tmp_path):
    sectors = f"{HEAD},night_use_m3h\n" + "".join(
        f"{name},400,8,1000,40,1,{use}\n"
        for name, use in {"A": 5, "Reversed": "", "Dead": ""}.items()
    )
    channels = FLOW + "r,Reversed,inflow,m3/h\nd,Dead,inflow,m3/h\n"
    write_project(tmp_path, channels, sectors, settings="ell.current_days = 90")
    reversed_m3h = np.where(DAY >= 300, -FLOW_M3H, FLOW_M3H)
    run(tmp_path, {"q": FLOW_M3H, "r": reversed_m3h, "d": np.where(DAY < 90, FLOW_M3H, np.nan)})
    december = view(tmp_path, "monthly").filter(month=date(2025, 12, 1))
    rows = december.rows_by_key("name", named=True, unique=True)
    assert rows["A"]["leak_m3"] == 0
    assert rows["Reversed"]["inflow_m3"] == pytest.approx(FLOW_M3H[-31 * 24 :].sum(), rel=0.02)
    assert rows["Dead"]["measured_share"] == 0
    assert rows["Dead"]["leak_low_m3"] < rows["Dead"]["leak_m3"] < rows["Dead"]["leak_high_m3"]


@pytest.mark.parametrize(("nights_after", "is_judged"), [(14, False), (35, True)])
def test_a_survey_is_judged_after_three_weeks(tmp_path, nights_after, is_judged):
    events = f"sector,kind,start\nA,survey,{on(364 - nights_after)}\n"
    sectors = f"{HEAD},nrr_m3_year2\nA,400,8,1000,40,1,3000\n"
    run(write_project(tmp_path, sectors=sectors, events=events), {"q": FLOW_M3H + 5})
    assert (query(tmp_path, "SELECT status FROM plan") == [("survey_did_not_help",)]) == is_judged


def test_the_base_and_the_icf_that_a_survey_left(tmp_path):
    events = f"sector,kind,start\nA,survey,{on(186)}\n"
    write_project(tmp_path, sectors=f"{HEAD}\nA,400,8,1000,50,1\n", events=events)
    run(tmp_path, {"q": FLOW_M3H + np.where(DAY <= 186, 2, (DAY - 186) / 178)})
    base = "base_since, base_source, base_m3_day, current_m3_day, above_base_m3"
    ((since, source, *volumes),) = query(
        tmp_path, f"SELECT {base} FROM nrr_fits WHERE method = 'night_flows'"
    )
    assert (since, source) == (on(187), "survey")
    assert volumes[:2] == pytest.approx([24 * 3.4, 24 * 4.4], rel=0.03)
    assert volumes[2] == pytest.approx(178 * 24 / 2, rel=0.15)
    # It found 2 m3/h, which is 80 %, and so missed 0.5. The textbook has 20 l/h a km and 1.25 each.
    shown = "SELECT value, used FROM input_sources WHERE input = 'icf' AND source = 'night_flows'"
    assert query(tmp_path, shown) == [(pytest.approx((3.4 - 0.5) / 0.66, rel=0.03), False)]
