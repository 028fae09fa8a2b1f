"""Runs the whole pipeline on a copy of a project in ../shared/data, and reads what it stored."""

import csv
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import numpy as np
import polars as pl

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
            os.utime(target, (0, source.stat().st_mtime))
        if prepare:
            prepare(folder)
        run_job(Job(folder, html=False))
        with duckdb.connect(folder / "nightflow.duckdb") as store:
            yield store


def truth(path: str) -> list[dict[str, str]]:
    with (DATA / path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def real_flows() -> pl.DataFrame:
    """The flows of data/bwdf in m3/h, a column a sector. `time` is every hour, on its own clock."""
    with store_after_run("bwdf") as store:
        query = "SELECT sector, ts AS time, value FROM readings JOIN channels USING (channel)"
        flows = store.sql(query).pl().pivot("sector", index="time").sort("time")
    flows = flows.with_columns(pl.col("time").dt.convert_time_zone("UTC")).upsample(
        "time", every="1h"
    )
    return flows.with_columns(pl.col("time").dt.convert_time_zone("Europe/Rome"))


def store_with_added(flows: pl.DataFrame, added_m3h: dict[str, np.ndarray]):
    """A run of data/bwdf with flows added to its sectors."""

    def rewrite(folder: Path) -> None:
        (folder / "inbox" / "InflowData.xlsx").unlink()
        altered = flows.with_columns(pl.col(name) + more for name, more in added_m3h.items())
        altered.write_parquet(export := folder / "inbox" / "altered.parquet")
        os.utime(export, (0, 0))
        rows = [
            {"channel": name, "sector": name, "role": "inflow", "unit": "m3/h"}
            for name in added_m3h
        ]
        pl.DataFrame(rows).write_csv(folder / "channels.csv")

    return store_after_run("bwdf", rewrite)
