import gzip
import subprocess
import sys
from pathlib import PurePath

import pytest

from pipeline.readers.read import is_export
from tests.readers.reading import archive, read, refusal, values, workbook

TEXT = b"Time,Flow\n2025-03-14 00:00,1\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"Time,Flow\n", "a header and no readings"),
        (b"Time,Flow\n2025-03-14 00:00,Bad\n", "no values"),
        (b"Time,Flow\n1970-01-01 00:00,1\n2099-01-01 00:00,1\n", "between the years"),
        (b"Dear colleague,\nhere are the files.\n", "ignore = true"),
        (b'a, "b\n' * 1_000_000, "No column of dates"),
        (bytes(range(256)) * 4, "not text"),
        (gzip.compress(TEXT)[:-6], "incomplete"),
        (workbook({"A": [[1]]})[:-40], "incomplete"),
        (archive({}), "archive is empty"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT)))), "Unpack it first"),
        (TEXT + b"," * 10_000 + b"\n", "limit of 10,000 columns"),
        (b"," * 9_999 + b"\n" * 20_000, "limit of 100,000,000 cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(content, cause):
    assert cause in refusal(content)


def test_a_stray_cell_in_a_far_corner_is_refused_before_it_is_laid_out():
    rows = [["Time", "Flow"], *[[]] * 50_000, [*[None] * 5000, "x"]]
    assert "cells" in refusal(workbook({"A": rows}))


@pytest.mark.parametrize("pack", [gzip.compress, lambda text: archive({"a.csv": text})])
def test_the_unpacked_size(monkeypatch, pack):
    monkeypatch.setattr("pipeline.tabular.archives.MAX_UNPACKED_BYTES", 1000)
    assert values(read(pack(TEXT))) == {"Flow": [1]}
    assert "limit of 1,000 bytes when unpacked" in refusal(pack(TEXT * 100))


def test_the_size(monkeypatch):
    monkeypatch.setattr("pipeline.readers.read.MAX_FILE_BYTES", 10)
    assert "limit of 10 bytes" in refusal(TEXT)


def test_what_programs_leave_behind_is_no_export():
    names = ["~$flows.xlsx", ".DS_Store", "a.csv.part", "Thumbs.db", "a.CSV", "logger"]
    assert [name for name in names if is_export(PurePath(name))] == ["a.CSV", "logger"]


def test_polars_is_not_loaded_until_a_file_is_read(tmp_path):
    (tmp_path / "pipes.csv").write_text("sector;material;diameter_mm;length_km\nA;PVC;90;1,5\n")
    code = (
        "import sys, pathlib, pipeline.readers.read, pipeline.project.folder as f;"
        "f.read_records(pathlib.Path(sys.argv[1]), f.Pipe); print('polars' in sys.modules)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code, tmp_path / "pipes.csv"]).strip()
        == b"False"
    )
