import shutil
import signal
from datetime import date

import duckdb
import numpy as np
import pytest

from flows.night import run_job
from pipeline.steps import backfill
from pipeline.steps.context import Job
from tests.small_utility import SECTORS, demand, times, write_export, write_project

TS = times(225, 60, "2025-01-01")
RISING = demand(TS) + np.arange(len(TS)) / 2400 + np.repeat(np.cos(np.arange(225) ** 2) / 9, 24)
PROJECT = {
    "sectors": SECTORS + "B,500,9,1200,40,1\nUnlogged,300,5,700,40,1\n",
    "channels": "channel,sector,role,unit\nq,A,inflow,m3/h\nr,B,inflow,m3/h\n",
}
WHOLE_YEAR = {"first_day": date(2024, 6, 1), "last_day": date(2025, 12, 31)}


def deliver(folder, until):
    known = np.datetime64(until) > TS
    write_project(folder, **PROJECT)
    write_export(folder, "a.csv", TS[known], {"q": RISING[known], "r": 2 * RISING[known]})
    run_job(Job(folder, html=False))
    return folder


def ask(folder, sql):
    with duckdb.connect(folder / "nightflow.duckdb") as store:
        return store.execute(sql).fetchall()


def known_in_june(folder, sector="%"):
    return ask(
        folder,
        "SELECT sector, n.method, round(n.nrr_m3_year2), round(nrr_low), round(ell_uarl_m3), "
        "round(carl_m3) FROM nrr_history n JOIN ell_history USING (sector, as_of) "
        f"WHERE as_of = '2025-06-30' AND sector LIKE '{sector}' ORDER BY sector",
    )


@pytest.fixture(scope="module")
def in_june(tmp_path_factory):
    return deliver(tmp_path_factory.mktemp("june"), "2025-07-01")


@pytest.fixture(scope="module")
def in_august(tmp_path_factory):
    return deliver(tmp_path_factory.mktemp("august"), "2026-01-01")


@pytest.fixture
def folder(in_august, tmp_path):
    return shutil.copytree(in_august, tmp_path / "project")


def test_history_is_what_was_known_then_and_days_are_recomputed(folder, in_june, nightflow):
    days, latest = ask(folder, "FROM daily ORDER BY ALL"), ask(folder, "FROM ell")
    ask(folder, "UPDATE internal.daily SET leak_m3 = -1 WHERE day = '2025-02-10'")
    done = nightflow("backfill", "--from", "2024-06-01", "--to", "2025-12-31", "--project", folder)
    assert "7 month ends" in done.stdout
    assert known_in_june(folder) == known_in_june(in_june)
    assert known_in_june(folder, "A")[0][2] == pytest.approx(0.01 * 24 * 365**2, rel=0.1)
    assert (ask(folder, "FROM daily ORDER BY ALL"), ask(folder, "FROM ell")) == (days, latest)


def test_one_sector_alone_still_has_its_peers(folder, in_june):
    run_job(Job(folder, "backfill", False, date(2025, 6, 1), date(2025, 6, 30), ("Unlogged",)))
    assert known_in_june(folder) == known_in_june(in_june, "Unlogged")
    assert known_in_june(folder)[0][1] == "peers"


def test_an_interrupt_keeps_the_months_done(folder, monkeypatch):
    real = backfill.fit_nrr

    def interrupted_in_march(context, scope):
        if scope.as_of.month == 3:
            signal.raise_signal(signal.SIGINT)
        return real(context, scope)

    monkeypatch.setattr(backfill, "fit_nrr", interrupted_in_march)
    outcome = run_job(Job(folder, "backfill", False, **WHOLE_YEAR))
    assert any("--from 2025-04-01" in warning for warning in outcome.warnings)
    months = ask(folder, "SELECT DISTINCT month(as_of) FROM ell_history ORDER BY 1")
    assert months == [(1,), (2,), (3,), (8,)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--from", "2025-03-01", "--to", "2025-02-01"), "is before"),
        (("--from", "2025-01-01", "--to", "2025-02-01", "--sector", "a"), "Did you mean 'A'"),
    ],
)
def test_wrong_usage_is_named(in_august, nightflow, arguments, cause):
    assert cause in nightflow("backfill", *arguments, "--project", in_august, status=2).stderr
