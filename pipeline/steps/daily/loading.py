"""Readings out of the store, as arrays by channel."""

from collections.abc import Collection
from datetime import date

import numpy as np
from duckdb import DuckDBPyConnection

from pipeline.methods.night_flow.channel import Readings
from pipeline.methods.units import DAY_S

# The range of ids lets DuckDB skip the blocks of other channels, which the list alone would not.
QUERY = """
    SELECT channel_id, epoch_us(ts) AS ts_us, raw, bad FROM internal.readings
    WHERE channel_id BETWEEN $first_id AND $last_id
        AND ts >= to_timestamp($start_s) AND ts < to_timestamp($end_s)
"""


def utc_days_s(first_day: date, last_day: date) -> tuple[int, int]:
    """Whole UTC days that hold these local days, in any zone."""
    epoch = date(1970, 1, 1)
    return ((first_day - epoch).days - 1) * DAY_S, ((last_day - epoch).days + 2) * DAY_S


def load_readings(
    store: DuckDBPyConnection, ids: Collection[int], start_s: int, end_s: int
) -> dict[int, Readings]:
    """The readings of each channel in time order, however few."""
    if not ids:
        return {}
    wanted = sorted(set(ids))
    limits = {"first_id": wanted[0], "last_id": wanted[-1], "start_s": start_s, "end_s": end_s}
    is_all = len(wanted) == wanted[-1] - wanted[0] + 1
    query = QUERY if is_all else f"{QUERY} AND channel_id IN ({', '.join(map(str, wanted))})"
    columns = store.execute(query, limits).fetchnumpy()
    channel_ids, ts_us, raw, bad = (np.asarray(column) for column in columns.values())
    ts_s = ts_us // 1_000_000
    key = (channel_ids.astype(np.int64) << 36) + ts_s
    if (key[1:] < key[:-1]).any():  # They are mostly stored in order, which this sort exploits.
        order = np.argsort(key, kind="stable")
        channel_ids, ts_s, raw, bad = channel_ids[order], ts_s[order], raw[order], bad[order]
    starts, ends = (np.searchsorted(channel_ids, wanted, side) for side in ("left", "right"))
    return {
        channel_id: Readings(ts_s[start:end], raw[start:end], bad[start:end])
        for channel_id, start, end in zip(wanted, starts, ends, strict=True)
    }


def between(readings: Readings, start_s: int, end_s: int) -> Readings:
    part = slice(*np.searchsorted(readings.ts_s, [start_s, end_s]))
    return Readings(readings.ts_s[part], readings.raw[part], readings.bad[part])
