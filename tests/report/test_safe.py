import json
import re
import shlex
from pathlib import PureWindowsPath

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.report.safe import file_stem, file_stems, script_json, typed_argument

DEVICES = {
    "CON",
    "PRN",
    "AUX",
    "NUL",
    *(f"{port}{n}" for port in ("COM", "LPT") for n in range(10)),
}
AWKWARD = ["con", "NUL", "Com1", "aux.txt", "LPT¹", "..", "a/b", "a:b", "a\\b", "é", "e", "E", "a."]


def test_a_plain_id_names_its_file():
    assert file_stems(["054", "CTC-029", "DMA_7"]) == {n: n for n in ["054", "CTC-029", "DMA_7"]}


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.sets(st.text(min_size=1, max_size=80), max_size=8))
def test_any_names_give_safe_and_different_files(names):
    stems = file_stems([*names, *AWKWARD]).values()
    assert len({stem.lower() for stem in stems}) == len({*names, *AWKWARD})
    for stem in stems:
        assert re.fullmatch(r"[A-Za-z0-9_-]{1,60}", stem)
        assert PureWindowsPath(stem).stem.upper() not in DEVICES


def test_a_name_cannot_take_the_file_of_another():
    names = ["a/b", file_stem("a/b"), "north", "North"]
    names += file_stems(names).values()
    assert len({stem.lower() for stem in file_stems(names).values()}) == len(set(names))


def test_data_cannot_end_its_script():
    value = {"name": "</script><!-- é"}
    assert "<" not in script_json(value)
    assert json.loads(script_json(value)) == value


@pytest.mark.parametrize(
    ("text", "typed"),
    [
        ("C:/Water/north", "C:/Water/north"),
        ("C:/Aguas d'Or & Co (100%)", '"C:/Aguas d\'Or & Co (100%)"'),
        ("$HOME", "'$HOME'"),
        ("a”;b", "'a”;b'"),
    ],
)
def test_an_argument_has_the_quotes_that_most_shells_share(text, typed):
    assert typed_argument(text) == typed


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.text("a \\'\"$`!%", min_size=1))
def test_any_text_is_one_argument(text):
    assert shlex.split(typed_argument(text)) == [text]
