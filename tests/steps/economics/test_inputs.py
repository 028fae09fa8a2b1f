from datetime import date

import pytest

WHOLE = {"nrr_m3_year2": 10_000, "mains_bursts_per_year": 2, "service_bursts_per_year": 10}
N1_TEST = {
    "sector": "A",
    "day": date(2025, 6, 1),
    "method": "night_steps",
    "n1": 1.3,
    "n1_low": 1.1,
    "n1_high": 1.5,
    "pressure_levels": 3,
    "high_pressure_m": 50,
    "low_pressure_m": 30,
    "night_use_m3h": 1,
    "run_id": 1,
}
CREW = """
staff = { technician = 25000 }
crews.slow = { km_per_day = 1, staff = { technician = 2 } }
crews.fast = { km_per_day = 4, staff = { technician = 2 } }
"""


def pipe(material, diameter_mm, length_km):
    return {"sector": "A", "material": material, "diameter_mm": diameter_mm, "length_km": length_km}


def burst(start, asset, sector="A", **cells):
    return {"sector": sector, "start": start, "kind": "burst", "asset": asset, **cells}


def used(result, name, sector="A"):
    row = result.one("inputs", sector=sector, input=name)
    return row["value"], row["source"]


def test_every_n1_stands_beside_the_others_and_the_best_is_used(economics):
    pipes = [pipe("PEAD", 90, 6), pipe("PVC", 250, 2), pipe("hierro dúctil", 150, 2)]
    result = economics({"A": {"flexible_share": 0.25}}, pipes=pipes, n1_tests=[N1_TEST])
    assert {row["source"]: row["n1"] for row in result.rows("n1_sources")} == pytest.approx(
        {"measured": 1.3, "diameter": 1.12, "material": 1.3, "shares": 0.75, "assumed": 1}
    )
    assert used(result, "n1") == (1.3, "measured")


def test_a_sectors_wish_wins_then_its_given_value_then_the_utilitys_wish(economics):
    cells = {"n1": 0.8, "flexible_share": 1, "rigid_km": 10}
    sectors = {"A": cells | {"n1_method": "shares"}, "B": cells, "C": cells | {"n1": None}}
    result = economics(sectors, overrides=["n1.method=assumed", "n1.assumed=1.4"])
    assert result.column("ell", "n1") == [1.5, 0.8, 1.4]


def test_one_material_length_leaves_the_rest_to_the_other(economics):
    assert used(economics({"A": {"flexible_km": 2.5}}), "n1") == (0.75, "material")


def test_pipes_with_no_diameters_give_n1_by_material(economics):
    result = economics({"A": {}}, pipes=[pipe("PVC", None, 9), pipe("AC", 100, 1)])
    assert used(result, "n1") == (pytest.approx(1.4), "material")


@pytest.mark.parametrize(
    ("lack", "status", "known"),
    [
        ("connections", "no_connections", {"unreported_m3", "reported_m3"}),
        ("mains_km", "no_mains_km", {"reported_m3"}),
        ("pressure_m", "no_pressure", {"unreported_m3"}),
        ("service_bursts_per_year", "no_burst_counts", {"unreported_m3", "uarl_m3", "ell_m3"}),
    ],
)
def test_a_sector_that_lacks_an_input_gets_the_rest_and_stops_no_other(
    economics, lack, status, known
):
    result = economics({"A": WHOLE | {lack: None}, "B": WHOLE})
    row = result.one("ell", sector="A")
    figures = ("unreported_m3", "reported_m3", "uarl_m3", "ell_m3")
    assert {name for name in figures if row[name] is not None} == known
    assert row["status"] == status
    assert lack in row["reason"]
    assert result.one("inputs", sector="A", input=lack)["status"] == "missing"
    other = result.one("ell", sector="B")
    assert (other["status"], other["ell_m3"]) == ("ok", pytest.approx(5000 + 4800 + 12_702))


def test_with_no_costs_there_is_still_an_ili(economics):
    result = economics({"A": WHOLE | {"carl_m3": 35_770}}, "")
    row = result.one("ell")
    assert (row["status"], row["ell_m3"], row["ili"]) == ("no_water_cost", None, pytest.approx(2))
    assert "inspection_per_km" in row["reason"]
    assert result.one("plan")["status"] == "no_interval"


def test_a_bare_list_of_sectors_stores_nulls_and_no_nan(economics):
    result = economics({"A": {"connections": None, "mains_km": None, "pressure_m": None}}, "")
    views = ("ell", "nrr", "plan", "inputs", "sensitivity", "indicators", "renewal", "balance")
    cells = [cell for view in views for row in result.rows(view) for cell in row.values()]
    assert all(cell == cell for cell in cells)
    assert result.one("nrr")["status"] == "no_source"
    assert result.one("ell")["missing"][:3] == ["connections", "mains_km", "pressure_m"]


def test_the_cost_of_water_is_its_parts_with_each_sectors_own(economics):
    parts = "[costs]\nproduction_per_m3 = 0.2\ndistribution_per_m3 = 0.1\ncapital_per_m3 = 0.05\n"
    sectors = {
        "A": {},
        "B": {"distribution_per_m3": 0.4},
        "C": {"water_per_m3": 1, "environmental_per_m3": 0},
    }
    result = economics(sectors, parts + "environmental_per_m3 = 0.02")
    assert result.column("ell", "water_per_m3") == pytest.approx([0.37, 0.67, 1])


def test_a_sector_can_have_its_own_crew_or_price(economics):
    sectors = {"A": {}, "B": {"crew": "fast"}, "C": {"inspection_per_km": 90}}
    result = economics(sectors, f'[costs]\ncrew = "slow"{CREW}')
    assert result.column("ell", "survey_cost") == pytest.approx([2000, 500, 900])
    assert result.column("crews", "crew", used=True) == ["slow", "fast"]


def test_losses_are_the_mean_of_the_last_years_usable_days(economics):
    days = [
        {"days": 20, "leak_m3": 100},
        {"days": 50, "last": date(2025, 6, 1), "status": "stuck", "leak_m3": 999},
        {"days": 50, "last": date(2024, 12, 31), "leak_m3": 999},
    ]
    row = economics({"A": {"real_losses_m3": 5}}, days=days).one("ell")
    assert (row["carl_m3"], row["carl_source"]) == (pytest.approx(36_500), "night_flows")
    assert "carl_few_days" in row["cautions"]


def test_a_logged_sector_with_no_usable_day_is_not_told_to_log_its_flows(economics):
    row = economics({"A": WHOLE}, days=[{"days": 9, "status": "intermittent_supply"}]).one("ell")
    assert row["reason"].startswith("No recent day gives a leak volume")


def test_negative_losses_are_kept_and_give_no_ili(economics):
    row = economics({"A": {}}, days=[{"days": 40, "leak_m3": -10}]).one("ell")
    assert (row["carl_m3"], row["ili"]) == (pytest.approx(-3650), None)
    assert "negative" in row["reason"]


def test_logged_pressure_wins_unless_the_sector_says_otherwise(economics):
    days = [{"sector": name, "days": 5, "pressure_m": 30} for name in "AB"]
    result = economics({"A": {}, "B": {"pressure_method": "given"}}, days=days)
    assert result.column("ell", "pressure_m") == [30, 50]
    assert "pressure_m is 50, but the logged mean is 30.0" in result.warnings


def test_intermittent_supply_scales_the_unavoidable_losses(economics):
    result = economics({"A": {"carl_m3": 35_770}, "B": {"carl_m3": 35_770, "supply_hours": 6}})
    assert result.column("ell", "ili") == pytest.approx([2, 8])


def test_logged_cuts_lower_the_hours_of_supply_and_not_the_pressure_too(economics):
    rationed = {"status": "intermittent_supply", "pressure_m": 12.5, "max_pressure_m": 55}
    days = [rationed | {"days": 20, "supply_h": 6}]
    row = economics({"A": {"carl_m3": 35_770}}, days=days).one("ell")
    assert (row["pressure_m"], row["ili"]) == pytest.approx((50, 8))


def test_bursts_are_counted_from_events(economics):
    starts = [f"{year}-{month:02}-15" for year in (2024, 2025) for month in (2, 6, 10)]
    events = [burst(start, "main") for start in starts]
    events += [burst(start, "Acometida", count=3) for start in starts]
    sectors = {"A": {}, "B": {}, "C": {"mains_bursts_per_year": 7}}
    result = economics(sectors, events=events)
    assert used(result, "mains_bursts_per_year") == (pytest.approx(3, rel=0.02), "events")
    assert used(result, "service_bursts_per_year") == (pytest.approx(9, rel=0.02), "events")
    assert used(result, "mains_bursts_per_year", "B") == (0, "events")
    assert used(result, "mains_bursts_per_year", "C") == (7, "given")


def test_the_user_can_say_since_when_bursts_are_logged(economics):
    events = [burst("2020-05-05", "mains"), burst("2025-05-05", "mains")]
    result = economics({"A": {}}, events=events, overrides=["bursts.logged_from=2024-01-02"])
    assert used(result, "mains_bursts_per_year") == (pytest.approx(0.5), "events")
    assert "no burst with the asset 'service'" in result.warnings


def test_burst_volumes_come_from_the_utilitys_own_flows_and_run_times(economics):
    events = [
        burst(f"2025-0{month}-01 06:00", "mains", end=f"2025-0{month}-03 06:00", flow_m3h=5)
        for month in range(1, 6)
    ]
    result = economics({"A": {"pressure_m": 25}}, events=events)
    assert used(result, "mains_burst_m3") == (pytest.approx(5 * 48 * 50 / 25), "events")
    assert result.one("ell")["reported_m3"] == pytest.approx(5 * 5 * 48)

    stated = ["bursts.mains_flow_m3h=10", "bursts.mains_run_days=1"]
    result = economics({"A": {}}, events=events, overrides=stated)
    assert used(result, "mains_burst_m3") == (240, "settings")
