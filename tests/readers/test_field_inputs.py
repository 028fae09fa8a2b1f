"""The files of data/field_inputs, against the readings that its README gives."""

import numpy as np
import pytest

from pipeline.project.settings.exports import ExportRule
from pipeline.readers.read import read_export

DAY = "2025-03-14T"
# Each file's series, their good readings, and the first stamp in UTC.
RIGHT = {
    "two_meters.csv": ([1200] * 4, None),  # A total and a difference each.
    "midnight_under_day_before.csv": ([72], "01:00"),
    "zone_in_a_column.csv": ([72], "05:00"),
    "validity_letters.csv": ([70], "00:00"),
    "scaled_units.csv": ([72], "00:00"),
    "epoch_no_header.csv": ([72], "00:00"),
    "t_stamp.csv": ([72, 72], "00:00"),
    "readings.json": ([72], "00:00"),
    "level.xle": ([72], "00:00"),
    "wide_brackets.csv": ([72], "00:00"),
}


def read(content):
    return read_export("export", content, "UTC", ExportRule())


@pytest.mark.parametrize("name", RIGHT)
def test_it_reads_right(data, name):
    counts, first = RIGHT[name]
    found = read((data / "field_inputs" / name).read_bytes()).series
    assert [int((~series.bad & np.isfinite(series.raw)).sum()) for series in found] == counts
    if first:
        assert found[0].ts_s[0] == np.datetime64(DAY + first, "s").astype(int)
        assert np.ptp(found[0].ts_s) == 71 * 3600


def test_units_and_codes(data):
    folder = data / "field_inputs"
    assert len(read((folder / "north.zrxp").read_bytes()).series) == 2
    (scaled,) = read((folder / "scaled_units.csv").read_bytes()).series
    assert scaled.raw.max() / scaled.raw.min() == pytest.approx(1130 / 900)
    doubts = " ".join(read((folder / "quality_not_opc.csv").read_bytes()).doubts)
    assert "255" in doubts
    assert "[[exports]]" in doubts


@pytest.mark.parametrize("seed", range(20))
def test_rows_in_no_order_stay_on_their_day(seed):
    ts = np.datetime64(DAY + "00:00", "s") + 900 * np.random.default_rng(seed).permutation(96)
    (series,) = read(("time,flow\n" + "".join(f"{at},1\n" for at in ts)).encode()).series
    assert series.ts_s.tolist() == sorted(ts.astype(int))
