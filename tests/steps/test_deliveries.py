"""Whole runs: the rates, alarms and plan do not depend on how the exports arrived."""

import shutil

from benchmarks.large_utility import write_utility
from flows.night import run_job
from pipeline.steps.context import Job
from tests.flows.small_utility import results

# These record the arrivals themselves.
OF_THE_PAST = {"files", "nrr_history", "ell_history", "nrr_fits", "plan_history"}


def test_shuffled_late_and_repeated_deliveries_equal_one_batch(tmp_path):
    nightly, batch = tmp_path / "nightly", tmp_path / "batch"
    write_utility(nightly, sectors=2, years=3, spare_nights=3)
    with (nightly / "nightflow.toml").open("a") as settings:
        settings.write("[store]\nsettle_seconds = 0\n")
    for year in ("2023", "2024"):
        (nightly / "inbox" / year).rename(nightly / "later" / year)
    run_job(Job(nightly, html=False))
    for number, delivery in enumerate(["3", "2023", "1", "2024", "2", "1"]):
        shutil.copytree(nightly / "later" / delivery, nightly / "inbox" / f"delivery {number}")
        assert not run_job(Job(nightly, html=False)).rejected
    shutil.copytree(nightly, batch, ignore=shutil.ignore_patterns("*.duckdb", "reports"))
    run_job(Job(batch, html=False))

    found, expected = results(nightly), results(batch)
    assert [view for view in expected.keys() - OF_THE_PAST if found[view] != expected[view]] == []
    assert expected["alarms"]
