"""The command on real data, and as a user meets it."""

import csv
import json
import subprocess
import sys

import duckdb
import pytest

from tests.small_utility import FLOW, demand, times, write_export, write_project


def ask(folder, sql):
    with duckdb.connect(folder / "nightflow.duckdb", read_only=True) as store:
        return store.execute(sql).fetchall()


def test_bwdf(copy_project, nightflow):
    folder = copy_project("bwdf")
    assert "DMA05" in nightflow("run", "--no-html", cwd=folder).stdout
    assert ask(folder, "SELECT count(*) FROM readings") == [(186_619,)]
    days = ask(
        folder,
        "SELECT day_h, round(mnf_m3h, 2), round(inflow_m3, 2) FROM daily WHERE sector = 'DMA05' "
        "AND day IN ('2021-03-28', '2021-10-31', '2022-02-15') ORDER BY day",
    )
    assert [day[:2] for day in days] == [(23, 185.85), (25, 183.06), (24, 187.92)]
    assert days[1][2] == 6535.28
    results = "nrr n JOIN ell USING (sector) WHERE n.nrr_m3_year2 >= 0 AND ell_uarl_m3 > 0"
    assert ask(folder, f"SELECT count(*) FROM {results}") == [(10,)]
    for place in ("latest", "2023-03-31"):
        exported = f"FROM '{folder}/reports/{place}/daily.parquet' ORDER BY ALL"
        assert ask(folder, exported) == ask(folder, "FROM daily ORDER BY ALL")

    def reports():
        return {
            path.stem: ask(folder, f"FROM '{path}'") for path in folder.glob("reports/latest/*")
        }

    before = reports()
    assert "No new file" in nightflow("run", "--no-html", cwd=folder).stdout
    assert [name for name, rows in reports().items() if rows != before[name]] == ["runs"]


def test_ltown_is_within_a_tenth_of_its_true_leakage(copy_project, nightflow):
    folder = copy_project("ltown")
    nightflow("run", "--no-html", "--project", folder)
    with (folder / "true_daily_leak.csv").open() as file:
        truth = [float(row[1]) for row in list(csv.reader(file))[1:]]
    ((mean_m3, days),) = ask(folder, "SELECT avg(leak_m3), count(leak_m3) FROM daily")
    assert days == 365
    assert mean_m3 == pytest.approx(sum(truth) / len(truth), rel=0.1)


def test_yorkshire_runs_as_it_is(copy_project, nightflow):
    folder = copy_project("yorkshire")
    nightflow("run", "--no-html", "--project", folder)
    usable = dict(ask(folder, "SELECT sector, usable_days FROM data_quality"))
    assert usable.keys() == {"054", "414", "838"}
    assert min(usable.values()) > 300


def test_a_rejected_file_gives_status_3_and_the_rest_goes_on(tmp_path, nightflow):
    write_project(tmp_path, FLOW + "lost,A,pressure,m\n")
    write_export(tmp_path, "good.csv", times(3), {"q": demand(times(3)), "spare": demand(times(3))})
    (tmp_path / "inbox/[red]año.csv").write_text("no dates here\n1\n2\n")
    assert "Rejected [red]año.csv: " in nightflow("run", "--no-html", cwd=tmp_path, status=3).stderr
    assert ask(tmp_path, "SELECT count(*) FROM daily") == [(3,)]
    shown = nightflow("status", cwd=tmp_path).stdout
    for fact in ("files rejected", "[red]año.csv", "lost", "spare", "2025-03-05", "No open alarms"):
        assert fact in shown


@pytest.mark.parametrize("command", ["run", "status", "ell"])
def test_a_folder_that_is_no_project_is_left_empty(tmp_path, nightflow, command):
    assert "nightflow init" in nightflow(command, cwd=tmp_path, status=2).stderr
    assert list(tmp_path.iterdir()) == []


def test_the_demo_says_that_it_is_simulated_and_spares_other_folders(
    demo_project, nightflow, tmp_path
):
    assert ask(demo_project, "SELECT simulated, (SELECT count(*) FROM ell) FROM utility") == [
        (True, 12)
    ]
    assert "simulated" in nightflow("status", "--project", demo_project).stdout
    (tmp_path / "mine.txt").write_text("keep")
    assert "in use" in nightflow("demo", tmp_path, status=2).stderr


def test_help_names_every_command_and_imports_nothing_slow():
    script = (
        "import sys, atexit; from flows.cli.app import main\n"
        "atexit.register(lambda: print(__import__('json').dumps(list(sys.modules)))); main()"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, "--help"], encoding="utf-8")
    shown, modules = printed.strip().rsplit("\n", 1)
    for command in [
        "init",
        "demo",
        "run",
        "backfill",
        "serve",
        "ell",
        "inspect",
        "status",
        "query",
        "step-test",
        "locate",
    ]:
        assert command in shown
    assert {"prefect", "polars", "pandas", "statsmodels", "duckdb"}.isdisjoint(json.loads(modules))
