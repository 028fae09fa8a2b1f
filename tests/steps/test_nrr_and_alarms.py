"""The two steps, on days written straight into the store."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from pipeline.methods.nrr import fit
from pipeline.project.folder import load_project
from pipeline.steps import alarms
from pipeline.steps.alarms import raise_alarms
from pipeline.steps.context import Scope
from pipeline.steps.n1 import choose_n1
from pipeline.steps.nrr import fit_nrr
from pipeline.store.tables import fetch_rows, insert
from tests.made_nights import FIRST_DAY, USE_M3H, noise, saw_tooth
from tests.small_utility import contents, write_project

DAYS = 420
T = np.arange(DAYS)
SECTORS = "sector,connections,mains_km,pressure_m\nA,400,8,40\nB,400,8,40\nC,400,8,40\n"
LEAKS = {
    "A": saw_tooth(DAYS, 5, [250]) + noise(DAYS) + 4 * (abs(T - 100) < 5) + 5 * (T >= 370),
    "B": saw_tooth(DAYS)[:200] + noise(200),
}
VIEWS = ("nrr_fits", "nrr_days", "nrr_stretches", "repairs", "alarms")


def day(number):
    return FIRST_DAY + timedelta(days=number)


@pytest.fixture
def utility(context_for, tmp_path):
    def make(leaks=LEAKS, settings=""):
        context = context_for(write_project(tmp_path, sectors=SECTORS, settings=settings))
        choose_n1(context, Scope(FIRST_DAY, []))
        for sector, leak_m3h in leaks.items():
            same = {"sector": sector, "status": "ok", "ndf_h": 24.0, "day_h": 24.0}
            same |= {"missing_minutes": 0.0, "bridged_minutes": 0.0}
            columns = {name: [value] * len(leak_m3h) for name, value in same.items()} | {
                "day": [day(number) for number in range(len(leak_m3h))],
                "night_leak_m3h": leak_m3h,
                "mnf_m3h": leak_m3h + USE_M3H,
                "leak_m3": 24 * leak_m3h,
                "inflow_m3": 400 + 24 * leak_m3h,
            }
            insert(context.store, "internal.daily", columns)
        return context

    return make


def run(context, last=DAYS - 1):
    scope = Scope(day(last), list(context.project.sectors))
    return fit_nrr(context, scope) | raise_alarms(context, scope)


def fits(context, method="night_flows"):
    rows = fetch_rows(context.store, "FROM nrr_fits WHERE method = ?", [method])
    return {row["sector"]: row for row in rows}


def test_the_store_has_the_rate_its_evidence_and_the_alarms(utility):
    context = utility()
    assert run(context) == {"sectors_fitted": 2, "open_alarms": 1}
    assert fits(context)["B"]["nrr_m3_year2"] == pytest.approx(3 * 8760, rel=0.1)
    (repair,) = fetch_rows(context.store, "FROM repairs")
    assert (repair["day"], repair["logged"]) == (day(250), False)
    assert repair["saved_m3h"] == pytest.approx(5 * 250 / 365, rel=0.05)
    burst = fetch_rows(context.store, "FROM alarms WHERE kind = 'burst' ORDER BY raised_on")[0]
    assert (burst["started_on"], burst["cleared_on"]) == (day(96), day(106))
    assert burst["lost_money"] == pytest.approx(4 * 24 * 9 * 0.3, rel=0.06)
    (night,) = fetch_rows(context.store, "FROM nrr_days WHERE sector = 'A' AND day = ?", [day(100)])
    assert night["left_out"] == "burst"


def test_nightly_runs_give_what_one_run_from_nothing_gives(utility):
    nightly, once = utility(), utility()
    for last in (20, 99, 135, 136, 380, 410, DAYS - 1):
        run(nightly, last)
    run(once)
    assert contents(nightly.store, VIEWS) == contents(once.store, VIEWS)


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE internal.daily SET mnf_m3h = 8, night_leak_m3h = 6, leak_m3 = 144 "
        "WHERE day < '2023-05-01'",
        "UPDATE internal.daily SET status = 'stuck', leak_m3 = NULL WHERE sector = 'A'",
        "DELETE FROM internal.daily WHERE sector = 'A'",
    ],
)
def test_mended_history_mends_the_results(utility, change):
    mended, fresh = utility(), utility()
    run(mended)
    before = contents(mended.store, VIEWS)
    for context in (mended, fresh):
        context.store.execute(change)
        run(context)
    assert before != contents(mended.store, VIEWS) == contents(fresh.store, VIEWS)


def test_new_settings_and_an_earlier_as_of_are_followed(utility):
    context = utility()
    run(context)
    fresh = utility(settings="alarms.burst_days = 10\nnrr.window_days = 200\n")
    context = replace(context, project=load_project(context.project.folder))
    for last in (DAYS - 1, 150):
        run(context, last)
        run(fresh, last)
        assert contents(context.store, VIEWS) == contents(fresh.store, VIEWS)
    assert {row["as_of"] for row in fits(context).values()} == {day(150)}


def test_one_more_night_costs_a_window_and_spares_unchanged_sectors(utility, monkeypatch):
    context = utility(settings="nrr.window_days = 300\n")
    run(context, DAYS - 2)
    watched, watch_batch = [], alarms.watch_batch
    monkeypatch.setattr(
        alarms, "watch_batch", lambda tasks: watched.extend(tasks) or watch_batch(tasks)
    )
    assert run(context)["sectors_fitted"] == 1
    assert [len(task.nights.mnf_m3h) for task in watched] == [alarms.UNSETTLED.days + 1]
    assert fits(context)["A"]["first_day"] >= day(DAYS - 300)
    assert fits(context)["B"]["as_of"] == day(DAYS - 1)
    assert run(context)["sectors_fitted"] == 0


def test_a_past_month_knows_nothing_later_and_leaves_the_present_alone(utility):
    context, then = utility(), utility({"A": LEAKS["A"][:241]})
    run(context)
    present = contents(context.store, VIEWS)
    fit_nrr(context, Scope(day(240), ["A"], is_latest=False))
    run(then, 240)
    past = "FROM internal.nrr_fits WHERE as_of = ? ORDER BY method"
    assert fetch_rows(context.store, past, [day(240)]) == fetch_rows(then.store, past, [day(240)])
    assert contents(context.store, VIEWS) == present


def test_a_sector_that_is_long_silent_has_no_rate(utility):
    context = utility(settings="nrr.window_days = 100\n")
    run(context)
    assert fits(context)["B"]["status"] == "too_few_days"


def test_daily_totals_give_an_inflow_trend(utility):
    context = utility()
    context.store.execute(
        "UPDATE internal.daily SET status = 'coarse_data', leak_m3 = NULL WHERE sector = 'B'"
    )
    run(context)
    assert fits(context)["B"]["status"] == "too_few_days"
    ((sector, trend),) = fits(context, "inflow_trend").items()
    assert (sector, trend["nrr_m3_year2"]) == ("B", pytest.approx(3 * 8760, rel=0.1))


def test_a_logged_large_user_raises_no_alarm(utility):
    context = utility({"B": LEAKS["B"]})
    context.store.execute(
        "UPDATE internal.daily SET mnf_m3h = mnf_m3h + 6, large_users_m3h = 6 "
        "WHERE week(day) % 5 = 0"
    )
    run(context)
    assert contents(context.store, ["alarms"]) == {"alarms": []}


def test_one_sector_that_breaks_down_stops_no_other_and_is_tried_again(utility, monkeypatch):
    context = utility()
    with monkeypatch.context() as patch:
        for module, name, at in ((fit, "fit_all", 0), (alarms, "watch_nights", 1)):
            sound = getattr(module, name)

            def fragile(*arguments, sound=sound, at=at, **options):
                if len(arguments[at].mnf_m3h) == DAYS:
                    raise ArithmeticError("odd")
                return sound(*arguments, **options)

            patch.setattr(module, name, fragile)
        run(context)
    assert {name: row["status"] for name, row in fits(context).items()} == {
        "A": "failed",
        "B": "ok",
    }
    assert [warning[:2] for warning in context.warnings] == ["A:", "A:"]
    assert run(context) == {"sectors_fitted": 1, "open_alarms": 1}


@pytest.mark.parametrize("saved", ["'{}'", "left(watch, 100)", "replace(watch, 'NaN', 'null')"])
def test_a_saved_watch_that_cannot_be_read_is_worked_out_again(utility, saved):
    nightly, once = utility(), utility()
    for context in (nightly, once):  # A day with a gap has a night flow, and no inflow.
        context.store.execute("UPDATE internal.daily SET inflow_m3 = NULL WHERE day(day) % 9 = 0")
    run(nightly, DAYS - 3)
    run(nightly, DAYS - 2)
    nightly.store.execute(f"UPDATE internal.alarm_watches SET watch = {saved}")
    run(nightly)
    run(once)
    assert nightly.warnings == []
    assert contents(nightly.store, VIEWS) == contents(once.store, VIEWS)


def test_a_watch_with_unknown_values_is_resumed(utility, monkeypatch):
    context = utility({"B": LEAKS["B"]})
    context.store.execute("UPDATE internal.daily SET inflow_m3 = NULL")
    run(context, 198)
    watched, watch_batch = [], alarms.watch_batch
    monkeypatch.setattr(
        alarms, "watch_batch", lambda tasks: watched.extend(tasks) or watch_batch(tasks)
    )
    run(context, 199)
    assert [len(task.nights.mnf_m3h) for task in watched] == [alarms.UNSETTLED.days + 1]
    assert context.warnings == []
