"""CPU time to read simulated exports, beside polars told the file's exact form.

python benchmarks/reading.py
"""

import os
import time
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from statistics import median

os.environ["POLARS_MAX_THREADS"] = "1"

import numpy as np
import polars as pl

from pipeline.project.settings.exports import ExportRule
from pipeline.readers.read import read_export

FORM = "%d/%m/%Y %H:%M"
ZONE = "Europe/Madrid"


def year_of(seed: int, first_day: int) -> pl.DataFrame:
    start = datetime(2024, 1, 1) + timedelta(days=first_day)
    end = start + timedelta(days=365)
    times = pl.datetime_range(start, end, "15m", closed="left", time_zone=ZONE, eager=True)
    flow, pressure = np.random.default_rng(seed).uniform(10, 60, (2, len(times)))
    return pl.DataFrame({"Time": times, "Flow": flow, "Pressure": pressure})


def as_csv(frame: pl.DataFrame) -> bytes:
    return frame.write_csv(
        separator=";", decimal_comma=True, float_precision=2, datetime_format=FORM
    ).encode()


def with_polars(content: bytes) -> object:
    return pl.read_csv(content, separator=";", decimal_comma=True)["Time"].str.to_datetime(FORM)


def with_nightflow(content: bytes) -> object:
    return read_export("flows.csv", content, ZONE, ExportRule())


def cpu_ms(read: Callable[[bytes], object], content: bytes) -> float:
    start = time.process_time()
    read(content)
    return 1000 * (time.process_time() - start)


def report(title: str, files: Sequence[bytes]) -> None:
    pairs = [(cpu_ms(with_nightflow, file), cpu_ms(with_polars, file)) for file in files]
    ours, bare = map(median, zip(*pairs, strict=True))
    print(f"{title} ({len(files[0]) / 1e6:.1f} MB): {ours:,.0f} ms; polars alone {bare:,.0f} ms")


if __name__ == "__main__":
    report("A year, the same times in each file", [as_csv(year_of(n, 0)) for n in range(31)])
    report("A year, other times in each file", [as_csv(year_of(n, n)) for n in range(31)])
    tags = (
        year_of(n, 0).select(Tag=pl.lit(f"Q{n}"), Time="Time", Value="Flow") for n in range(100)
    )
    report("A year of 100 tags in one long file", [as_csv(pl.concat(tags))])
