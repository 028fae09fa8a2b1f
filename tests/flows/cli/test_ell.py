import csv
import io
import json
import shutil

import duckdb
import pytest

from flows.cli.economic_tables import View
from pipeline.resources import resource

PUBLISHED_M3 = [13_288.54, 16_172.89, 15_745.58]


def files_of(folder):
    return {
        path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes())
        for path in [folder, *folder.rglob("*")]
    }


@pytest.fixture(scope="module")
def example(nightflow, tmp_path_factory):
    """The bundled example after `nightflow ell`, and what that printed."""
    folder = tmp_path_factory.mktemp("ell") / "guayaquil"
    shutil.copytree(resource("config/guayaquil"), folder)
    return folder, nightflow("ell", cwd=folder)


def test_guayaquil_matches_the_published_results(nightflow, copy_project):
    folder = copy_project("guayaquil")
    printed = nightflow("ell", "--project", folder, "--format", "csv").stdout
    rows = list(csv.DictReader(io.StringIO(printed)))
    with (folder / "expected.csv").open() as file:
        for row, expected in zip(rows, csv.DictReader(file), strict=True):
            assert row["sector"] == expected.pop("sector")
            assert {name: float(row[name]) for name in expected} == pytest.approx(
                {name: float(value) for name, value in expected.items()}, rel=1e-3, abs=0.005
            )


def test_the_example_prints_its_results_and_its_warning(example):
    _, done = example
    assert "13,300" in done.stdout
    assert max(map(len, done.stdout.splitlines())) <= 100
    assert "CTC-031: rigid_km and flexible_km add up to 21.22 km" in done.stderr


def test_every_view_is_in_parquet(example):
    latest = example[0] / "reports" / "latest"
    assert {view.value for view in View} <= {path.stem for path in latest.glob("*.parquet")}
    stored = duckdb.read_parquet(str(latest / "ell.parquet")).select("ell_components_m3")
    assert [m3 for (m3,) in stored.fetchall()] == pytest.approx(PUBLISHED_M3, rel=1e-3)


def test_a_what_if_answers_and_touches_nothing(nightflow, example):
    folder, _ = example
    before = files_of(folder)
    done = nightflow("ell", "--set", "costs.water_per_m3=0.24", "--format", "json", cwd=folder)
    halved = [6258.74 / 2, 6838.10 / 2, 7877.74 / 2]
    assert [row["unreported_m3"] for row in json.loads(done.stdout)] == pytest.approx(halved, 1e-3)
    assert files_of(folder) == before


def test_an_impossible_what_if_is_a_usage_error(nightflow, example):
    done = nightflow("ell", "--set", "costs.water_per_m3=0", cwd=example[0], status=2)
    assert "costs.water_per_m3: should be greater than 0" in done.stderr


def test_a_what_if_sees_the_readings_as_the_run_did(nightflow, demo_project):
    same = ("--set", "ell.icf=1", "--show", "plan", "--format", "json")
    tried = json.loads(nightflow("ell", "--project", demo_project, *same).stdout)
    plan = duckdb.read_parquet(str(demo_project / "reports" / "latest" / "plan.parquet"))
    stored = plan.order("rank").select("sector, action, recoverable_money").fetchall()
    assert [(row["sector"], row["action"], row["recoverable_money"]) for row in tried] == stored


def test_the_demos_balance_agrees_with_its_night_flows(demo_project):
    balance = duckdb.read_parquet(str(demo_project / "reports" / "latest" / "balance.parquet"))
    gaps = balance.filter("gap_m3 IS NOT NULL").select("abs(gap_m3) / real_losses_m3").fetchall()
    assert len(gaps) >= 10
    assert max(gaps) < (0.1,)
