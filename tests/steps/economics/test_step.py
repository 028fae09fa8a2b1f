from datetime import date, timedelta

import pytest

VIEWS = ("ell_history", "nrr_history", "input_sources", "plan", "sensitivity", "uncertainty")
TODAY, JUNE = date(2025, 12, 31), date(2025, 6, 30)


def test_a_second_run_changes_nothing(economics):
    result = economics("guayaquil")
    first = [result.rows(view) for view in VIEWS]
    result.run()
    assert [result.rows(view) for view in VIEWS] == first


def test_a_past_month_uses_only_what_was_known_then(economics):
    def fit(as_of, rate):
        ends = {"nrr_m3_year2": rate, "nrr_low": rate / 2, "nrr_high": rate * 2}
        return {"sector": "A", "as_of": as_of, **ends}

    burst = {"sector": "A", "kind": "burst", "asset": "mains"}
    result = economics(
        {"A": {}, "B": {}},
        overrides=["bursts.least_logged=1", "bursts.logged_from=2024-07-01"],
        days=[{"days": 30, "leak_m3": 300}, {"days": 30, "leak_m3": 100, "last": JUNE}],
        fits=[fit(JUNE, 4000), fit(TODAY, 9000)],
        events=[
            burst | {"start": "2025-06-29", "end": "2025-08-30"},
            burst | {"start": "2025-10-01"},
            {
                "sector": "B",
                "kind": "survey",
                "start": "2025-06-25",
                "end": "2025-07-05",
                "count": 0,
            },
        ],
        billing=[{"sector": "B", "month": "2025-07", "billed_m3": 10, "input_m3": 90}],
    )
    current = [result.rows(view) for view in ("ell", "plan", "input_sources")]
    result.run(JUNE, is_latest=False)

    a, b = result.rows("ell_history", as_of=JUNE)
    assert (a["nrr_m3_year2"], a["carl_m3"], a["reported_m3"]) == pytest.approx((4000, 36_500, 864))
    assert b["carl_m3"] is None
    assert [result.rows(view) for view in ("ell", "plan", "input_sources")] == current


def test_a_backfill_of_one_sector_leaves_the_others(economics):
    result = economics("guayaquil").run(JUNE, ["CTC-030"], is_latest=False)
    assert result.column("ell_history", "sector", as_of=JUNE) == ["CTC-030"]


def test_old_history_keeps_a_row_a_month(economics):
    result = economics({"A": {}}, as_of=date(2025, 3, 3))
    recent = [TODAY - timedelta(days=1), TODAY]
    for day in (date(2025, 3, 20), date(2025, 4, 2), *recent):
        result.run(day)
    kept = [date(2025, 3, 20), date(2025, 4, 2), *recent]
    assert result.column("ell_history", "as_of") == result.column("nrr_history", "as_of") == kept


def test_results_dated_by_the_clock_give_way_to_those_of_older_readings(economics):
    result = economics({"A": {}}).run(JUNE)
    assert result.column("ell", "as_of") == result.column("ell_history", "as_of") == [JUNE]
