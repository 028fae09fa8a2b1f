"""The four commands as a user types them, in this process, on the small site."""

import csv
import io
import json

import pytest
from typer.testing import CliRunner

from flows.cli.app import build_app
from pipeline.errors import InputError, NightflowError
from pipeline.project.folder import load_project
from pipeline.store.access import read_store
from tests.steps.field.site import N1, REPAIRED_LS, RETEST, TEST, published_sheet, sheet


def command(*arguments, status=0):
    words = list(map(str, arguments))
    done = CliRunner().invoke(build_app(words), words, catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def query(folder, text):
    with read_store(load_project(folder)) as store:
        return store.execute(text).fetchall()


def status_of(folder, sector, day):
    return query(folder, f"SELECT status FROM daily WHERE sector = '{sector}' AND day = '{day}'")


def test_step_tests_are_kept_compared_and_forgotten(own_site):
    options = "--sector", "054", "--project", own_site
    table = command("step-test", published_sheet(own_site), *options).stdout
    assert "Search D, A, in that order" in table
    assert status_of(own_site, "054", TEST) == [("excluded",)]
    assert (own_site / "reports" / "field" / f"step-test-054-{TEST}.html").exists()

    again = command("step-test", published_sheet(own_site, RETEST), *options, "--format", "json")
    repaired = json.loads(again.stdout)[-1]
    assert (repaired["earlier_day"], repaired["change_is_clear"]) == (str(TEST), True)
    assert repaired["change_m3h"] == pytest.approx(-3.6 * REPAIRED_LS, rel=0.01)
    assert "D went from" in again.stderr

    with pytest.raises(InputError, match=f"{TEST}, {RETEST}"):
        command("step-test", *options, "--forget")
    command("step-test", *options, "--forget", "--night", TEST)
    assert status_of(own_site, "054", TEST) == [("ok",)]
    assert query(own_site, "SELECT count(*), count(earlier_day) FROM step_tests") == [(4, 0)]


def test_a_measured_n1_becomes_the_best_source_once(own_site):
    arguments = "n1-test", "--sector", "stepped", "--night", TEST, "--project", own_site
    assert "in place of 1.00 (assumed)" in " ".join(command(*arguments).stdout.split())
    (row,) = csv.DictReader(io.StringIO(command(*arguments, "--format", "csv").stdout))
    assert float(row["n1"]) == pytest.approx(N1["stepped"], abs=0.03)
    assert query(own_site, "SELECT count(*) FROM n1_tests") == [(1,)]
    assert query(own_site, "SELECT n1 FROM ell WHERE sector = 'stepped'") == [(float(row["n1"]),)]
    assert status_of(own_site, "stepped", TEST) == [("excluded",)]


def test_a_trial_or_a_refused_test_changes_nothing(own_site):
    before = (own_site / "nightflow.duckdb").read_bytes()
    command("n1-test", "--sector", "lowered", "--lasting", "--no-save", "--project", own_site)
    with pytest.raises(NightflowError, match="too small to tell"):
        command("n1-test", "--sector", "stepped", "--night", RETEST, "--project", own_site)
    assert (own_site / "nightflow.duckdb").read_bytes() == before
    assert len(list((own_site / "reports" / "field").iterdir())) == 2


def test_a_sections_name_stays_text(own_site):
    path = sheet(own_site, "section,closed_at,mains_km\n=</script><b>[red],2:00,2")
    options = "--sector", "works", "--night", TEST, "--no-save", "--project", own_site
    assert "=</script><b>[red]" in command("step-test", path, *options).stdout
    assert "\n'=</script>" in command("step-test", path, *options, "--format", "csv").stdout
    (page,) = (own_site / "reports" / "field").iterdir()
    assert "</script><b>" not in page.read_text(encoding="utf-8")


def test_plans_and_valves_of_sectors(own_site):
    options = "--project", own_site, "--investment", 9000
    assert "Payback" in command("pressure-plan", "--sector", "stepped", *options).stdout
    assert "Not ranked: 054, works, unlogged" in command("pressure-plan", *options).stdout
    rows = json.loads(command("pressure-plan", *options, "--format", "json").stdout)
    assert [row["rank"] for row in rows] == [1, 1, 1, 2, 2, 2, None, None, None]
    with pytest.raises(NightflowError, match="no pressure channel"):
        command("pressure-plan", "--sector", "054", *options)

    duty = "--inlet-m", 60, "--outlet-m", 45, "--fire-flow-ls", 10, "--format", "json"
    (row,) = json.loads(command("size-prv", "--sector", "works", *options[:2], *duty).stdout)
    assert row["flow_ls"] == pytest.approx(90 / 3.6 + 10, rel=0.015)
    pages = {path.stem for path in (own_site / "reports" / "field").iterdir()}
    assert pages == {"pressure-plan", "pressure-plan-stepped", "size-prv-works"}


def test_a_valve_is_sized_without_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    duty = "size-prv", "--flow-ls", 69.4, "--inlet-m", 22, "--outlet-m", 15
    done = command(*duty, "--valve-in", 6, "--valve-cv", 460, "--format", "json")
    (row,) = json.loads(done.stdout)
    names = "min_diameter_mm", "cv", "cavitation_index", "velocity_ms", "open_loss_m"
    assert [row[name] for name in names] == pytest.approx([132.9, 348, 0.219, 3.8, 4.0], rel=0.01)
    assert "Verdict: ok" in command(*duty).stdout
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "line",
    [
        "size-prv --flow-ls nan --inlet-m 22 --outlet-m 15",
        "size-prv --flow-ls -1 --inlet-m 22 --outlet-m 15",
        "size-prv --flow-ls 9 --inlet-m 22 --outlet-m 15 --valve-mm 1e-300",
        "n1-test --sector A --night 19/11/2025",
        "pressure-plan --critical-below-m -3",
    ],
)
def test_wrong_usage(line):
    command(*line.split(), status=2)
