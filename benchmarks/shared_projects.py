"""Runs the whole pipeline on a copy of a project in ../shared/data, and reads what it stored."""

import csv
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from flows.night import run_job
from pipeline.steps.context import Job

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@contextmanager
def store_after_run(
    name: str, prepare: Callable[[Path], None] | None = None
) -> Iterator[duckdb.DuckDBPyConnection]:
    """`prepare` may change the copy before the run."""
    if not (DATA / name).is_dir():
        raise SystemExit(f"This benchmark needs ../shared/data/{name}.")
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for source in (path for path in (DATA / name).rglob("*") if path.is_file()):
            target = folder / source.relative_to(DATA / name)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
        if prepare:
            prepare(folder)
        run_job(Job(folder, html=False))
        with duckdb.connect(folder / "nightflow.duckdb", read_only=True) as store:
            yield store


def truth(path: str) -> list[dict[str, str]]:
    with (DATA / path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
