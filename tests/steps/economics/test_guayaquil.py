"""The published case (K. Franco Silva, 2019), from config/guayaquil. Its inputs are rounded."""

import pytest


def published(*figures):
    return pytest.approx(figures, rel=1e-3, abs=0.005)


@pytest.mark.parametrize(
    ("method", "n1", "ell_m3"),
    [
        ("material", (0.99, 0.81, 1.06), (13_288.54, 16_172.89, 15_745.58)),
        ("assumed", (1, 1, 1), (13_247.45, 14_674.27, 16_179.80)),
        ("diameter", (0.90, 0.80, 1.19), (13_917.94, 16_288.19, 14_836.48)),
    ],
)
def test_the_ell_by_each_n1(economics, method, n1, ell_m3):
    result = economics("guayaquil", overrides=[f"n1.method={method}"])
    assert result.column("ell", "n1") == published(*n1)
    assert result.column("ell", "ell_components_m3") == published(*ell_m3)
    assert result.column("n1_sources", "source", used=True) == [method] * 3


def test_the_shared_rate_the_crews_and_the_ell_by_uarl(economics):
    result = economics("guayaquil")
    assert result.column("nrr", "nrr_m3_year2") == published(8592.32, 9214.81, 12_541.53)
    assert result.column("crews", "cost_per_day", sector="CTC-029") == published(116.11, 117.41)
    assert result.column("crews", "inspection_per_km", sector="CTC-029") == published(46.44, 46.97)
    assert result.column("crews", "crew", used=True) == ["geophone"] * 3
    assert result.column("ell", "ell_uarl_m3") == published(12_811.35, 13_878.30, 16_716.29)
    assert result.column("inputs", "value", input="mains_burst_m3") == published(*[864] * 3)
    assert result.column("inputs", "value", input="service_burst_m3") == published(*[307] * 3)


def test_only_the_misprinted_length_is_doubted(economics):
    assert economics("guayaquil").context.warnings == [
        "Sector CTC-031: rigid_km and flexible_km add up to 21.22 km, but mains_km is 12.78."
    ]


def test_sensitivity(economics):
    result = economics("guayaquil")
    now = result.one("ell", sector="CTC-029")

    def swept(parameter, name):
        return result.column("sensitivity", name, sector="CTC-029", parameter=parameter)

    assert swept("n1", "value") == [n / 10 for n in range(5, 21)]
    assert swept("pressure_m", "value") == list(range(15, 81, 5))
    assert {0, 1, 5} <= set(swept("environmental_per_m3", "value"))

    at_one = result.column("sensitivity", "ell_components_m3", parameter="n1", value=1)
    assert at_one == published(13_247.45, 14_674.27, 16_179.80)
    by_n1 = swept("n1", "ell_components_m3")
    assert by_n1 == sorted(by_n1, reverse=True), "below 50 m a higher N1 lowers the ELL"
    assert swept("pressure_m", "unreported_m3") == published(*[6258.74] * 14)
    assert swept("pressure_m", "reported_m3")[7] == pytest.approx(864 * 3 + 307 * 12, rel=1e-3)

    floor = now["reported_m3"] + now["background_m3"]
    by_water = swept("environmental_per_m3", "ell_components_m3")
    assert by_water[0] == pytest.approx(now["ell_components_m3"])
    assert by_water[-1] - floor == pytest.approx(6258.74 * (0.06 / 5.06) ** 0.5, rel=1e-3)


def test_the_parts_of_the_uarl(economics):
    row = economics("guayaquil").one("ell", sector="CTC-029")
    parts = [row[f"uarl_{part}_m3"] for part in ("background", "reported", "unreported")]
    factors = [(9.6, 0.6, 16), (5.8, 0.04, 1.9), (2.6, 0.16, 7.1)]
    assert parts == pytest.approx(
        [(m * 11.78 + c * 842 + s * 0.66) * 19.9 * 0.365 for m, c, s in factors]
    )
    assert row["cautions"] == ["uarl_small_sector", "uarl_low_pressure"]


def test_the_interval_surrounds_the_ell_and_narrows_with_the_ranges(economics):
    result = economics("guayaquil")
    wide = result.one("ell", sector="CTC-029")
    assert wide["ell_low_m3"] < 13_288.54 < wide["ell_high_m3"]
    shares = {row["input"]: row["share"] for row in result.rows("uncertainty", sector="CTC-029")}
    assert sum(shares.values()) == pytest.approx(1)
    assert wide["measure_next"] == max(shares, key=shares.get) == "icf"

    narrow = economics("guayaquil", overrides=["uncertainty.icf=[1, 1]"])
    row = narrow.one("ell", sector="CTC-029")
    assert wide["ell_low_m3"] < row["ell_low_m3"] < row["ell_high_m3"] < wide["ell_high_m3"]
    assert row["measure_next"] == "nrr_m3_year2"
