from dataclasses import replace
from math import sqrt

import pytest

from pipeline.errors import InputError
from pipeline.project.folder import load_project
from pipeline.steps.field.pressure_plan import Terms, plan_sectors, ranked


def plan(project, store, sector, **terms):
    return next(plan_sectors(project, store, [sector], Terms(**terms)))


def test_bursts_surveys_payback_and_ell_by_hand(site, store):
    costs = ["pressure_plan.mains_repair_cost=2000", "pressure_plan.service_repair_cost=500"]
    row = plan(
        load_project(site, costs), store, "stepped", min_pressure_m=25, investment=9000
    ).rows[0]
    assert (row["control"], row["critical_source"], row["n1"]) == ("fixed", "measured", 1)
    assert row["critical_m"] == pytest.approx(25, abs=0.05)

    pressure_m = row["pressure_m"]
    assert row["saved_share"] == pytest.approx(1 - pressure_m / row["pressure_now_m"], rel=0.01)
    fall = 1.4 * (1 - row["max_pressure_m"] / row["max_pressure_now_m"])
    assert row["bursts_saved"] == pytest.approx(14 * fall)
    nrr = 30_000 * (1 - row["saved_share"])
    years_now, years = (sqrt(2 * 4000 / (0.5 * rate)) for rate in (30_000, nrr))
    money = 0.5 * row["saved_m3"] + 13_000 * fall + 4000 / years_now - 4000 / years
    assert row["payback_years"] == pytest.approx(9000 / money)
    at_50_m = (864 * 4 + 307 * 10) * (1 - fall) + (20 * 20 + 1.25 * 2000) * 8.76
    assert row["ell_m3"] == pytest.approx(nrr * years / 2 + at_50_m * pressure_m / 50, rel=0.005)


def test_only_days_at_the_present_pressure_count(project, store):
    found = plan(project, store, "lowered")
    assert str(found.basis.days[0]) == "2025-06-16"
    assert found.rows[0]["max_pressure_now_m"] == pytest.approx(42, abs=0.7)


def test_an_unlogged_critical_point_is_put_below_the_average(project, store):
    row = plan(project, store, "lowered", critical_below_m=6, min_pressure_m=15).rows[0]
    assert row["critical_source"] == "given"
    assert row["critical_now_m"] == pytest.approx(42 - 5 - 6, abs=0.6)
    assert row["bursts_saved"] is row["repair_money"] is row["payback_years"] is None


def test_with_no_pressure_to_spare_nothing_is_saved(project, store):
    for row in plan(project, store, "stepped", min_pressure_m=50, investment=9000).rows:
        assert (row["status"], row["saved_m3"]) == ("no_spare_pressure", 0)
        assert row["ell_m3"] == pytest.approx(row["ell_now_m3"])
        assert row["payback_years"] is None


def test_sectors_are_ranked_and_the_others_say_why_not(project, store):
    plans = plan_sectors(project, store, list(project.sectors), Terms())
    rows = {row["sector"]: (row["rank"], row["status"]) for row in ranked([p.rows for p in plans])}
    assert list(rows.items())[:3] == [
        ("stepped", (1, "ok")),
        ("lowered", (2, "ok")),
        ("054", (None, "no_pressure_logger")),
    ]


@pytest.mark.parametrize(
    ("channel", "message"), [("hiltop", "Did you mean 'hilltop'"), ("q1", "not one of pressure")]
)
def test_a_wrong_critical_point_is_an_error(project, store, channel, message):
    wrong = project.sectors["stepped"].model_copy(update={"critical_point": channel})
    with pytest.raises(InputError, match=message):
        plan(replace(project, sectors={**project.sectors, "stepped": wrong}), store, "stepped")
