"""The examples in docs/inputs.md give the series that the text above each one names."""

import re
from pathlib import Path

import pytest

from tests.readers.reading import find, read

PAGE = (Path(__file__).parents[2] / "docs" / "inputs.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"\n\n((?:.+\n)+)\n```text\n([^`]+)```", PAGE)


def test_each_layout_has_an_example():
    assert len(EXAMPLES) == PAGE.count("```text") >= 6


@pytest.mark.parametrize(("paragraph", "example"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example(paragraph, example):
    export = read(example)
    named = [find(export, name) for name in re.findall("`(.+?)`", paragraph)]
    assert [series.name for series in named] == [series.name for series in export.series]
    assert (export.unreadable_rows, export.doubts) == (0, ())
