"""Every message has a wording in both languages, and is recognised again from its English."""

import ast
from pathlib import Path
from string import Formatter

import pytest

from pipeline.errors import did_you_mean, first_few
from pipeline.messages import LOCALES, translated, wordings

ROOT = Path(__file__).parents[1]
GROUPS = sorted(path.stem for path in (LOCALES / "en" / "messages").glob("*.toml"))


def fields(wording):
    return {field: spec for _, field, spec, _ in Formatter().parse(wording) if field}


@pytest.mark.parametrize("group", GROUPS)
def test_english_is_put_into_the_spanish_of_the_same_message(group):
    english, spanish = wordings("en", group), wordings("es", group)
    assert english.keys() == spanish.keys()
    for name, wording in english.items():
        assert fields(wording) == fields(spanish[name]), name
        values = {key: 1234 if spec else f"<{key}>" for key, spec in fields(wording).items()}
        assert translated(wording.format(**values), "es", ".") == spanish[name].format(**values)


def test_every_call_names_a_wording_and_fills_it():
    calls = [
        node
        for package in ("nightflow", "pipeline", "flows")
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "message"
    ]
    named = [call for call in calls if isinstance(call.args[0], ast.Constant)]
    assert named
    for call in named:
        group, name = call.args[0].value.split(".")
        wording = wordings("en", group).get(name) or wordings("en", group)[f"{name}.other"]
        given = {keyword.arg for keyword in call.keywords}
        assert None in given or set(fields(wording)) <= given, name


def test_numbers_take_the_languages_marks_and_names_stay_as_they_are():
    names = [f"St. John {number}.5" for number in range(1502)]
    assert translated(first_few(names, 2), "es") == "St. John 0.5, St. John 1.5 y 1.500 más"


def test_text_that_is_not_ours_stays_beside_a_message():
    text = "Disk on fire." + did_you_mean("nort", ["North"])
    assert translated(text, "es") == "Disk on fire. ¿Quiso decir 'North'?"
