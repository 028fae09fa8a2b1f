from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

from pipeline.errors import NightflowError
from pipeline.project.events import Event
from pipeline.steps.field.n1_lasting import last_pressure_change
from pipeline.steps.field.n1_result import Request
from pipeline.steps.field.n1_test import compute_n1_test
from tests.steps.field.site import CHANGE, N1, RETEST, TEST


@pytest.mark.parametrize(
    ("asked", "method"),
    [
        (Request("stepped", TEST), "night_steps"),
        (Request("stepped", TEST, ["2:04", "02:37", "3:21"]), "night_steps"),
        (Request("lowered", CHANGE, lasting=True), "lasting_change"),
        (Request("lowered", CHANGE), "lasting_change"),
        (Request("lowered", CHANGE + timedelta(days=2)), "lasting_change"),
    ],
)
def test_the_planted_n1_is_measured(project, store, asked, method):
    result = compute_n1_test(project, store, asked)
    assert (result.method, result.refusal, result.warnings) == (method, None, [])
    assert result.fit.n1 == pytest.approx(N1[asked.sector], abs=0.03)
    assert result.fit.low < N1[asked.sector] < result.fit.high


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (Request("stepped", RETEST), "too small to tell"),
        (Request("stepped", CHANGE, lasting=True), "too small to tell"),
        (Request("stepped", TEST, use_m3h=28), "leaves no leakage"),
        (Request("stepped", TEST, use_m3h=17), "night use is too large a part"),
    ],
)
def test_a_weak_test_is_refused(project, store, asked, message):
    assert message in compute_n1_test(project, store, asked).refusal


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (Request("stepped", date(2025, 6, 10)), f"Use --night {TEST}"),
        (Request("stepped", date(2025, 6, 7)), "too small to tell"),
        (Request("stepped", date(2023, 6, 7)), "no pressure readings"),
        (Request("stepped", TEST, ["two"]), "--step-at: 'two' is not a time"),
        (Request("054", TEST), "no pressure channel"),
        (Request("lowered", date(2025, 6, 2), lasting=True), "1 before"),
    ],
)
def test_a_night_without_a_test_says_why(project, store, asked, message):
    with pytest.raises(NightflowError, match=message):
        compute_n1_test(project, store, asked)


def test_a_lasting_change_stops_at_a_survey(project, store):
    survey = Event(sector="lowered", start=datetime(2025, 6, 22), kind="survey")
    surveyed = replace(project, events={"lowered": [survey]})
    result = compute_n1_test(surveyed, store, Request("lowered", CHANGE, lasting=True))
    assert max(result.days) == date(2025, 6, 22)


def test_the_logged_change_is_found(project):
    assert last_pressure_change(project, "lowered") == CHANGE
    with pytest.raises(NightflowError, match="no pressure_change"):
        last_pressure_change(project, "stepped")
