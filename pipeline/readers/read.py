"""The way in: a file's bytes to an Export."""

import gzip
import io
from pathlib import PurePath

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipeline.errors import UnreadableFileError
from pipeline.project.settings.exports import ExportRule
from pipeline.readers.export import Export, Series
from pipeline.tabular.names import split_unit

MAX_FILE_BYTES = 500_000_000


def is_export(path: PurePath) -> bool:
    name = path.name.lower()
    return not (
        name.startswith((".", "~"))
        or name.endswith((".part", ".tmp"))
        or name in ("thumbs.db", "desktop.ini")
    )


def interval_starts(ts_s: NDArray[np.int64]) -> NDArray[np.int64]:
    if len(ts_s) < 2:
        return ts_s
    steps = np.diff(ts_s)
    return ts_s - np.minimum(np.r_[steps[0], steps], int(np.median(steps)))


def read_export(
    name: str, content: bytes, timezone: str, rule: ExportRule, saved_on: object = None
) -> Export:
    try:
        return _read(content, rule.timezone or timezone, rule)
    except Exception as error:
        raise UnreadableFileError(f"{name} is not a table of readings.") from error


def _read(content: bytes, timezone: str, rule: ExportRule) -> Export:
    if content[:2] == b"\x1f\x8b":
        content = gzip.decompress(content)
    if content[:2] == b"PK":
        frame = pl.read_excel(io.BytesIO(content), infer_schema_length=0)
    else:
        separator = ";" if b";" in content[:200] else ","
        frame = pl.read_csv(content, separator=separator, infer_schema=False)
    split = frame.columns[1] == "Time"
    text = frame[:, 0] + " " + frame[:, 1] if split else frame[:, 0]
    form = "%d/%m/%Y %H:%M" if "/" in text[0] else "%Y-%m-%d %H:%M"
    wall = text.str.to_datetime(form + (":%S" if text[0].count(":") > 1 else ""))
    fold = pl.Series(np.where(wall.is_first_distinct(), "earliest", "latest"))
    ts_s = wall.dt.replace_time_zone(timezone, ambiguous=fold).dt.epoch("s").to_numpy()
    series = []
    for column in frame.get_columns()[1 + split :]:
        raw = column.str.replace(",", ".").cast(pl.Float64, strict=False).to_numpy()
        keep = np.flatnonzero(np.isfinite(raw))
        keep = keep[np.unique(ts_s[keep], return_index=True)[1]]
        unit = split_unit(column.name)[1]
        series.append(Series(column.name, unit, ts_s[keep], raw[keep], np.zeros(len(keep), bool)))
    return Export(tuple(series), rule.stamp == "end", {}, 0, (), ())
