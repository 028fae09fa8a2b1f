from datetime import date

import pytest

# A survey costs 2,500, or 5,000 m3, and is economic once a year. The ELL is 17,885 + 5,000.
RISING = {"nrr_m3_year2": 10_000}
TODAY = date(2025, 12, 31)


def survey(start):
    return {"sector": "A", "start": start, "kind": "survey"}


def test_sectors_are_ranked_by_the_water_found_for_the_effort(economics):
    sectors = {
        "unknown": RISING,
        "below": RISING | {"carl_m3": 20_000},
        "much": RISING | {"carl_m3": 62_885},
        "dear": RISING | {"carl_m3": 40_385, "water_per_m3": 2},
    }
    result = economics(sectors)
    assert result.column("plan", "sector") == ["much", "dear", "below", "unknown"]
    assert result.column("plan", "recoverable_money") == [
        pytest.approx(20_000),
        pytest.approx(40_000),
        0,
        None,
    ]
    total = result.one("utility_plan")
    assert (total["sectors_compared"], total["recoverable_m3"]) == (3, pytest.approx(60_000))


@pytest.mark.parametrize(
    ("last", "due", "action"),
    [("2025-06-01", date(2026, 6, 1), "nothing"), ("2024-06-01", date(2025, 6, 1), "survey")],
)
def test_with_no_loggers_a_survey_is_due_by_the_calendar(economics, last, due, action):
    row = economics({"A": RISING | {"last_survey": last}}).one("plan")
    assert (row["next_survey_due"], row["action"], row["due_basis"]) == (due, action, "calendar")
    assert row["days_overdue"] == (TODAY - due).days


def test_with_no_survey_on_record_the_level_decides(economics):
    sectors = {"high": RISING | {"carl_m3": 60_000}, "low": RISING | {"carl_m3": 17_885 + 2000}}
    result = economics(sectors)
    assert result.column("plan", "action") == ["survey", "nothing"]
    due_now, not_yet = result.column("plan", "days_overdue")
    assert due_now == 0
    assert -365 <= not_yet < -200  # It is early in an interval of a year.


def test_the_other_actions(economics):
    done = RISING | {"last_survey": "2025-10-01", "mains_bursts_per_year": 8}
    sectors = {"high": done | {"pressure_m": 80}, "brittle": done, "silent": done}
    channels = [
        {"channel": name, "sector": name, "role": "inflow", "unit": "l/s"}
        for name in ("high", "silent")
    ]
    days = [
        {"sector": "high", "days": 3, "mnf_m3h": 9},
        {"sector": "silent", "days": 3, "mnf_m3h": 9, "last": date(2025, 12, 1)},
    ]
    result = economics(sectors, channels=channels, days=days)
    assert result.column("plan", "action") == ["lower_pressure", "renew", "mend_logger"]
    assert "80 to 40 m would cut its leakage by 50 %" in result.one("plan", sector="high")["reason"]


def test_an_open_burst_comes_before_all_else_and_a_cleared_one_does_not(economics):
    alarm = {"kind": "burst", "started_on": TODAY, "raised_on": TODAY, "flow_m3h": 9}
    alarm |= {"baseline_m3h": 5, "lost_m3": 200}
    alarms = [alarm | {"sector": "A"}, alarm | {"sector": "B", "cleared_on": TODAY}]
    cells = RISING | {"last_survey": "2025-10-01", "pressure_m": 80}
    result = economics({"A": cells, "B": cells}, alarms=alarms)
    assert result.column("plan", "status") == ["open_burst", "high_pressure"]


def test_a_meter_with_only_daily_totals_needs_no_mending(economics):
    channels = [{"channel": "A", "sector": "A", "role": "inflow", "unit": "l/s"}]
    days = [{"days": 20, "status": "coarse_data", "inflow_m3": 900, "last": date(2025, 12, 10)}]
    assert economics({"A": RISING}, channels=channels, days=days).one("plan")["action"] == "survey"


def test_a_pressure_that_was_lowered_this_year_is_not_advised_again(economics):
    days = [
        {"days": 40, "pressure_m": 40},
        {"days": 300, "pressure_m": 70, "last": date(2025, 11, 1)},
    ]
    result = economics({"A": RISING | {"last_survey": "2025-10-01"}}, days=days)
    assert result.one("ell")["pressure_m"] == 40
    assert result.one("plan")["action"] == "nothing"


@pytest.mark.parametrize("cap", ["plan.budget_per_year=3750", "plan.crew_days_per_year=6"])
def test_half_the_means_doubles_the_intervals(economics, cap):
    sectors = {"A": RISING | {"last_survey": "2025-01-01"}, "B": {"nrr_m3_year2": 40_000}}
    result = economics(sectors, overrides=[cap])
    assert result.column("plan", "planned_interval_years") == pytest.approx([2, 1])
    assert result.one("plan", sector="A")["next_survey_due"] == date(2027, 1, 1)
    total = result.one("utility_plan")
    assert (total["planned_budget"], total["planned_crew_days"]) == pytest.approx((3750, 6))
    assert (total["survey_budget"], total["cap_cost_money"]) == pytest.approx((7500, 3750))


def test_a_tiny_budget_is_kept(economics):
    sectors = {"A": RISING | {"last_survey": "2025-01-01"}, "flat": {"nrr_m3_year2": 0}}
    result = economics(sectors, overrides=["plan.budget_per_year=0.01"])
    assert result.one("utility_plan")["planned_budget"] == pytest.approx(0.01)
    assert result.one("plan", sector="flat")["planned_interval_years"] is None
