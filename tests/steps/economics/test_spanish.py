"""Reasons and warnings, read back from the store, in Spanish and litres a second."""

import re

import pytest

from flows.cli import console
from flows.cli.console import Output
from flows.cli.economic_tables import View, print_view
from pipeline.report.language import Language

SPANISH = Language("es", "EUR", flow_unit="l/s")
ENGLISH = re.compile(r"\b(the|its?|is|of|and|for|give)\b|m[3³]/h", re.IGNORECASE)


@pytest.fixture
def result(economics):
    survey = {"sector": "A", "kind": "survey", "start": "2025-06-02", "surveyed_km": 5}
    burst = {"sector": "A", "kind": "burst", "started_on": "2025-12-20", "flow_m3h": 9.0}
    return economics(
        {"A": {}, "B": {"pressure_m": 400, "icf": 20}, "C": {"mains_km": None}},
        events=[survey | {"found": 1, "flow_m3h": 7.2}],
        alarms=[burst | {"raised_on": "2025-12-21", "baseline_m3h": 5, "lost_m3": 200}],
    )


def test_a_stored_reason_keeps_its_english_and_shows_its_flow_in_the_unit(result):
    reason = result.one("plan", sector="A")["reason"]
    assert reason.startswith("A burst of 9.0 m3/h has run since 2025-12-20.")
    assert "2,50 l/s" in SPANISH.translate(reason)
    reason = result.one("input_sources", sector="A", source="survey")["reason"]
    assert reason.startswith("The survey of 2025-06-02 found 7.20 m3/h in 5 of its 10 km, taken")
    assert "2,000 l/s en 5 de sus 10 km" in SPANISH.translate(reason)


def test_no_view_or_warning_shows_english(result, capsys, monkeypatch):
    monkeypatch.setattr(console, "_words", SPANISH)
    for view in View:
        print_view(result.context.store, result.context.project.settings, view, Output.table)
    assert result.context.warnings
    lines = [
        *capsys.readouterr().out.splitlines(),
        *map(SPANISH.translate, result.context.warnings),
    ]
    assert list(filter(ENGLISH.search, lines)) == []
