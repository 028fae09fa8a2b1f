"""Where a job runs when nobody serves it."""

import os
import subprocess
import sys

from tests.flows.small_utility import write_project


def test_without_a_server_nothing_heavy_is_imported(tmp_path):
    script = """
import sys, pathlib
from flows.launch import Hooks, Job, launch
launch(Job(pathlib.Path(sys.argv[1]), "ell"), Hooks())
print(sorted({"prefect", "distributed", "httpx", "cronsim"} & sys.modules.keys()))
"""
    folder = write_project(tmp_path, days=1)
    printed = subprocess.check_output([sys.executable, "-c", script, folder], text=True)
    assert printed.strip() == "[]"
    assert (folder / "reports" / "latest" / "ell.parquet").exists()


def test_a_named_server_that_is_away_is_an_error_in_words(tmp_path, nightflow, closed_port):
    folder = write_project(tmp_path / "project", days=1)
    named = {
        "PREFECT_API_URL": f"http://me:s3cret@127.0.0.1:{closed_port}/api",
        "PREFECT_HOME": str(tmp_path / "home"),
    }
    done = nightflow("ell", "--project", folder, status=1, env=os.environ | named)
    assert f"No Prefect server can be used at http://127.0.0.1:{closed_port}/api" in done.stderr
    assert "s3cret" not in done.stderr
    assert not (folder / "nightflow.duckdb").exists()
