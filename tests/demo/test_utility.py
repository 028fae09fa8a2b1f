"""The demo after the real path, against the truth that was planted in it."""

import shutil

import numpy as np
import pytest
from typer.testing import CliRunner

from flows.cli.app import build_app
from pipeline.demo import scenario
from pipeline.demo.network import simulate
from pipeline.demo.utility import FIELD_COMMANDS, SEED, STEP_TEST_FILE
from pipeline.project.folder import load_project
from pipeline.steps.field.n1_result import Request
from pipeline.steps.field.n1_test import compute_n1_test
from pipeline.steps.field.pressure_plan import Terms, plan_sectors
from pipeline.steps.field.step_test import compute_step_test
from pipeline.store.access import read_store


@pytest.fixture(scope="module")
def truths():
    return {design.name: simulate(design, SEED) for design in scenario.DESIGNS}


@pytest.fixture(scope="module")
def project(demo_project):
    return load_project(demo_project)


@pytest.fixture(scope="module")
def store(project):
    with read_store(project) as opened:
        yield opened


def rows(store, query):
    return store.execute(query).fetchall()


def test_a_seed_gives_one_utility(truths):
    design = scenario.DESIGNS[0]
    assert np.array_equal(simulate(design, SEED).inflow_m3h, truths[design.name].inflow_m3h)
    assert not np.array_equal(simulate(design, SEED + 1).leak_m3h, truths[design.name].leak_m3h)


def test_every_export_is_read_without_a_warning(store):
    assert rows(store, "SELECT DISTINCT status FROM files") == [("read",)]
    assert rows(store, "SELECT status, warnings FROM runs") == [("ok", [])]


def test_losses_and_their_rise_are_those_planted(store, truths):
    for sector, carl_m3 in rows(store, "SELECT sector, carl_m3 FROM ell"):
        assert carl_m3 == pytest.approx(truths[sector].daily_leak_m3[-365:].sum(), rel=0.05)
    rates = rows(store, "SELECT sector, nrr_low, nrr_high FROM nrr")
    assert sum(low <= truths[sector].nrr_m3_year2 <= high for sector, low, high in rates) >= 10


def test_the_planted_troubles_show(store):
    alarms = rows(store, "SELECT sector, kind FROM alarms WHERE cleared_on IS NULL")
    assert [sector for sector, kind in alarms if kind == "burst"] == ["Harbour"]
    assert ("Market", "creep") in alarms
    assert rows(store, "SELECT DISTINCT sector FROM channels WHERE is_silent") == [("Lakeside",)]
    statuses = rows(store, "SELECT DISTINCT sector, status FROM daily")
    assert {("Campus", "stuck"), ("Market", "supply_cut")} <= set(statuses)


def test_the_step_test_finds_the_planted_sections(project, store, truths):
    result = compute_step_test(project, store, "Castle", project.folder / STEP_TEST_FILE, None)
    found_m3h = {row["section"]: row["flow_m3h"] for row in result.rows}
    assert found_m3h == pytest.approx(truths["Castle"].section_flows_m3h(), abs=0.6)
    assert [row["section"] for row in result.rows if row["status"] != "ok"] == ["Cloister"]
    assert result.warnings == []


@pytest.mark.parametrize("sector", ["Hillside", "Riverside"])
def test_the_pressure_steps_and_the_new_setting_give_the_planted_n1(project, store, truths, sector):
    design = truths[sector].design
    day = design.test_night or design.valve_change[0].date()
    result = compute_n1_test(project, store, Request(sector, day))
    assert result.refusal is None
    assert result.fit.n1 == pytest.approx(design.true_n1, abs=0.1)


def test_a_plans_saving_is_that_of_the_sector_run_again(project, store, truths):
    """From exports to the outlet's setting, and that setting back into the simulator."""
    truth = truths["Riverside"]
    (plan,) = plan_sectors(project, store, ["Riverside"], Terms(min_pressure_m=20))
    fixed = plan.rows[0]
    again = simulate(truth.design, SEED, lowered_m=(fixed["least_cut_m"] + fixed["most_cut_m"]) / 2)
    planned = truth.clock.since(plan.basis.days[0])
    saved_m3 = (truth.leak_m3h - again.leak_m3h)[planned].mean() * 8760
    assert fixed["saved_m3"] == pytest.approx(saved_m3, rel=0.03)
    assert np.quantile(again.critical_m[planned], 0.001) == pytest.approx(20, abs=0.3)


def test_the_suggested_commands_run(demo_project, tmp_path, monkeypatch):
    bulky = shutil.ignore_patterns("inbox", "reports")
    monkeypatch.chdir(shutil.copytree(demo_project, tmp_path / "demo", ignore=bulky))
    for line in FIELD_COMMANDS:
        words = line.split() + ["--no-save"] * ("-test" in line)
        done = CliRunner().invoke(build_app(words), words, catch_exceptions=False)
        assert done.exit_code == 0
        assert "(simulated data)" in done.stdout or words[0] in ("log", "report")
        assert "Warning" not in done.stderr
