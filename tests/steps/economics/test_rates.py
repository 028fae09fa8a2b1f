from calendar import monthrange
from itertools import pairwise

import pytest


def fit(sector, rate, low, high, status="ok", method="night_flows"):
    ends = {"nrr_m3_year2": rate, "nrr_low": low, "nrr_high": high}
    return {"sector": sector, "status": status, "method": method, **ends}


def survey(start, **cells):
    return {"sector": "A", "start": start, "kind": "survey", **cells}


def billing(rate, months=24):
    """Losses start at 100 m3 a day in 2024, and grow at `rate`."""
    rows = []
    for number in range(months):
        year, month = 2024 + number // 12, number % 12 + 1
        days = monthrange(year, month)[1]
        losses = (100 + rate / 365 * number / 12) * days
        cells = {"billed_m3": 500 * days, "input_m3": 500 * days + losses}
        rows.append({"sector": "A", "month": f"{year}-{month:02}", **cells})
    return rows


def rate_of(result, sector="A"):
    row = result.one("nrr", sector=sector)
    return row["nrr_m3_year2"], row["method"], row["status"]


def test_finds_by_class_over_the_time_since_the_survey_before(economics):
    events = [
        survey("2023-03-02"),
        survey("2025-03-01", asset="service", size="small", count=4),
        survey("2025-03-01", asset="mains", size="mediana", count=2),
        survey("2025-03-01", asset="mains", size="large"),
        survey("2025-03-01", flow_m3h=0.4),
    ]
    result = economics({"A": {}}, events=events)
    assert rate_of(result) == (pytest.approx((0.6 + 2 + 5 + 0.4) * 8760 / 2), "survey", "ok")
    assert result.one("nrr_sources", used=True)["basis"] == "measured"


def test_a_first_survey_of_half_the_mains_with_its_finds_as_repairs(economics):
    repair = {"sector": "A", "kind": "repair", "flow_m3h": 1.5}
    events = [
        survey("2025-03-01", surveyed_km=5),
        repair | {"start": "2025-03-20"},
        repair | {"start": "2025-09-01"},
    ]
    result = economics({"A": {"years_before_first_survey": 3}}, events=events)
    assert rate_of(result) == (pytest.approx(3 * 8760 / 3), "survey", "ok")
    assert result.one("nrr_sources", used=True)["basis"] == "assumed"


def test_a_survey_that_found_nothing_differs_from_one_that_lists_nothing(economics):
    empty = economics({"A": {}}, events=[survey("2025-03-01", count=0)])
    assert rate_of(empty) == (0, "survey", "flat")
    silent = economics({"A": {}}, events=[survey("2025-03-01")])
    assert rate_of(silent) == (None, None, "no_source")


def test_the_trend_of_input_less_billing(economics):
    result = economics({"A": {}}, billing=billing(7300))
    assert rate_of(result) == (pytest.approx(7300), "billing", "ok")
    by_balances = result.one("nrr_sources", source="balances")["nrr_m3_year2"]
    assert by_balances == pytest.approx(7300, rel=0.02)


def test_two_balances(economics):
    cells = {"real_losses_m3": 90_000, "earlier_real_losses_m3": 60_000}
    result = economics({"A": cells | {"years_between_balances": 4}})
    assert rate_of(result) == (7500, "balances", "ok")


def test_peers_lend_a_rate_per_connection_that_one_steep_sector_does_not_set(economics):
    sectors = {
        name: {"nrr_m3_year2": rate} for name, rate in zip("BCD", (2e3, 5e3, 9e4), strict=True)
    }
    result = economics({"A": {"connections": 3000}, **sectors})
    rate, *origin = rate_of(result)
    assert origin == ["peers", "no_own_source"]
    assert 3 * 5000 <= rate < 3 * 10_000  # Their median is 5,000, and their mean 32,000.
    assert result.one("nrr", sector="A")["own_weight"] == 0


def test_the_order_of_preference_and_a_sectors_own_choice(economics):
    sources = {
        "fits": [fit("A", 1000, 500, 1500), fit("A", 3000, 1, 5000, method="inflow_trend")],
        "events": [survey("2025-03-01", flow_m3h=1)],
        "billing": billing(7300),
    }
    result = economics({"A": {"nrr_m3_year2": 42}}, **sources)
    order = ["given", "night_flows", "survey", "inflow_trend", "billing", "balances"]
    assert result.column("nrr_sources", "source") == order
    assert rate_of(result) == (42, "given", "ok")
    assert result.one("nrr")["fitted_m3_year2"] == 1000
    assert rate_of(economics({"A": {}}, **sources)) == (1000, "night_flows", "ok")
    chosen = economics({"A": {"nrr_m3_year2": 42, "nrr_method": "survey"}}, **sources)
    assert rate_of(chosen) == (4380, "survey", "ok")


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        (fit("A", -40, -200, 150, "flat"), (0, "night_flows", "flat")),
        (fit("A", -5000, -7000, -3000, "falling"), (0, "night_flows", "falling")),
        (fit("A", None, None, None, "too_few_days"), (4380, "survey", "ok")),
    ],
)
def test_no_source_is_tried_merely_because_the_best_does_not_rise(economics, own, expected):
    sectors = {"A": {}, "B": {"nrr_m3_year2": 6000}}
    result = economics(sectors, fits=[own], events=[survey("2025-03-01", flow_m3h=1)])
    assert rate_of(result) == expected
    assert result.one("nrr", sector="A")["fitted_m3_year2"] == own["nrr_m3_year2"]
    if own["status"] == "flat":
        assert result.one("ell", sector="A")["survey_interval_years"] == 5


def test_where_most_fits_are_loose_the_one_steep_sector_does_not_set_the_peers_rate(economics):
    rates = dict(zip("ABCD", (-3000, 4000, 6000, 7000), strict=True))
    fits = [fit(name, rate, -9000, 20_000, "too_loose") for name, rate in rates.items()]
    result = economics({name: {} for name in "ABCDE"}, fits=[*fits, fit("E", 9e4, 1e4, 2e5)])
    rate, _, status = rate_of(result)
    assert status == "too_loose"
    assert 3000 < rate < 9000  # The four are near 6,000, and the mean of all is 21,000.


def test_a_lone_loose_fit_is_used_with_its_interval(economics):
    row = economics({"A": {}}, fits=[fit("A", 4000, -900, 9000, "too_loose")]).one("nrr")
    assert (row["nrr_m3_year2"], row["nrr_low"], row["status"]) == (4000, 0, "too_loose")


def test_a_sector_leans_on_the_others_smoothly_as_its_fit_loosens(economics):
    others = {name: {"nrr_m3_year2": 6000} for name in "BCD"}
    fits = [fit("A", 20_000, 20_000 - 900 * 1.2**n, 20_000 + 900 * 1.2**n) for n in range(25)]
    rows = [economics({"A": {}, **others}, fits=[own]).one("nrr", sector="A") for own in fits]
    rates, weights = ([row[name] for row in rows] for name in ("nrr_m3_year2", "own_weight"))
    assert (rates[0], weights[0]) == pytest.approx((20_000, 1), rel=0.02)
    assert weights == sorted(weights, reverse=True)
    assert weights[-1] < 0.15
    assert all(0.7 < after / before < 1.1 for before, after in pairwise(rates)), rates


def test_a_wish_that_cannot_be_met_is_said(economics):
    result = economics({"A": {"nrr_method": "billing"}}, fits=[fit("A", 1000, 500, 1500)])
    assert rate_of(result) == (1000, "night_flows", "ok")
    assert "nothing to give nrr_m3_year2 by 'billing'" in result.warnings
