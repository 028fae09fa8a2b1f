from calendar import monthrange

import pytest


def months(sector="A", count=12, **cells):
    return [{"sector": sector, "month": f"2025-{n:02}", **cells} for n in range(1, count + 1)]


def test_billing_alone_gives_the_balance_the_ili_and_the_utilitys_totals(economics):
    billing = [
        *months("A", billed_m3=7000, input_m3=10_000, unbilled_m3=100),
        *months("B", billed_m3=9000, input_m3=10_000, unbilled_m3=0),
    ]
    sectors = {"A": {"meter_error_share": 0.04, "theft_share": 0.01}, "B": {}, "C": {}}
    result = economics(sectors, billing=billing, overrides=["balance.theft_share=0"])
    real_a, real_b = 36_000 - 1200 - 4200, 12_000 - 2160
    assert result.column("balance", "real_losses_m3") == [
        pytest.approx(real_a),
        pytest.approx(real_b),
        None,
    ]
    assert result.column("balance", "status") == ["ok", "ok", "no_billing"]
    assert result.one("ell", sector="A")["ili"] == pytest.approx(real_a / 17_885)
    utility = result.one("utility_balance")
    assert (utility["sectors"], utility["non_revenue_share"]) == (2, pytest.approx(0.2))
    assert result.one("utility_indicators")["ili"] == pytest.approx(
        (real_a + real_b) / (2 * 17_885)
    )


def test_logged_input_and_the_gap_to_night_flows(economics):
    billing = [
        row | {"billed_m3": 700 * monthrange(2025, n)[1]} for n, row in enumerate(months(), 1)
    ]
    none = [f"balance.{name}_share=0" for name in ("meter_error", "theft", "unbilled")]
    days = [{"inflow_m3": 1000, "leak_m3": 260}]
    row = economics({"A": {}}, billing=billing, days=days, overrides=none).one("balance")
    assert (row["input_m3"], row["real_losses_m3"]) == pytest.approx((365_000, 109_500))
    assert row["gap_m3"] == pytest.approx(40 * 365)


def test_each_fault_of_a_balance_has_its_status(economics):
    billing = [
        *months("A", 3, billed_m3=7000, input_m3=10_000),
        {"sector": "A", "month": "2025-04", "billed_m3": None, "input_m3": 10_000},
        *months("B", billed_m3=7000),
        *months("C", billed_m3=7000, input_m3=6000),
    ]
    result = economics({name: {} for name in "ABC"}, billing=billing)
    assert result.column("balance", "status") == ["part_year", "no_input", "negative_losses"]
    assert result.one("balance", sector="A")["input_m3"] == pytest.approx(30_000 * 365 / 90)


def test_the_indicators_of_flow_and_pressure(economics):
    flows = {"mnf_m3h": 18, "inflow_m3": 960, "peak_m3h": 50, "leak_m3": 200}
    users = {"large_users_m3h": 12, "large_users_m3": 240}
    pressures = {"night_pressure_m": 40.788, "service_pressure_share": 0.9}
    row = economics({"A": {}}, days=[{"days": 40} | flows | users | pressures]).one("indicators")
    expected = {
        "ili": 73_000 / 17_885,
        "ili_band": "C",
        "lead_indicator": "loss_l_connection_day",
        "loss_l_connection_day": 200,
        "loss_m3_km_day": 20,
        "night_flow_ls_km": 0.5,
        "night_flow_ls_km_bar": 0.125,
        "icmh": 1.25,
        "icmn": 0.45,
        "iconod": 0.2,
        "peak_to_mnf": 50 / 18,
        "icmn_suggests_leaks": True,
        "peak_suggests_leaks": True,
        "service_pressure_met": False,
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected)


def test_other_countries_bands_and_a_sparse_sector(economics):
    result = economics(
        {"A": {"mains_km": 60, "carl_m3": 171_550}}, overrides=["indicators.income=other"]
    )
    row = result.one("indicators")
    assert (row["ili"], row["ili_band"], row["lead_indicator"]) == (
        pytest.approx(5),
        "B",
        "loss_m3_km_day",
    )


def test_the_leaks_per_km_surveyed_of_guayaquil(economics):
    survey = {"sector": "A", "start": "2025-01-10", "kind": "survey", "surveyed_km": 311}
    events = [
        survey | {"asset": "mains", "count": 137},
        survey | {"asset": "service", "count": 1000},
        {"sector": "A", "start": "2024-05-01", "kind": "burst", "asset": "mains"},
    ]
    result = economics({"A": {"mains_km": 400}}, events=events)
    before, year = result.rows("utility_leaks_by_year")
    assert (before["mains_bursts"], before["found_per_km"]) == (1, None)
    assert (year["found"], year["service_found"], year["repaired"]) == (1137, 1000, 1137)
    assert year["found_per_km"] == pytest.approx(3.7, abs=0.05)


def test_renewal_leaves_out_a_sector_whose_pressure_is_the_cause(economics):
    bad = {"carl_m3": 90_000, "mains_bursts_per_year": 9, "mains_age_years": 70}
    good = {"carl_m3": 20_000, "mains_bursts_per_year": 1}
    result = economics({"good": good, "bad": bad, "high": bad | {"pressure_m": 80}, "bare": {}})
    assert [(row["sector"], row["rank"], row["status"]) for row in result.rows("renewal")] == [
        ("bad", 1, "ok"),
        ("good", 2, "ok"),
        ("bare", None, "no_data"),
        ("high", None, "high_pressure"),
    ]
