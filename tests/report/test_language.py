from datetime import date

import pytest

from pipeline.report.language import Language

ENGLISH, SPANISH = Language("en", "EUR"), Language("es", "USD")


@pytest.mark.parametrize(
    ("column", "value", "english", "spanish"),
    [
        ("carl_m3", 1_234_567.0, "1,230,000", "1.230.000"),
        ("carl_m3", 999.7, "1,000", "1.000"),
        ("mnf_m3h", 9.996, "10.0", "10,0"),
        ("mnf_m3h", -2.345678, "−2.35", "−2,35"),
        ("mnf_m3h", 0.0, "0", "0"),
        ("water_per_m3", 0.456, "0.456", "0,456"),
        ("ili", -0.01, "0.0", "0,0"),
        ("connections", 12_345, "12,345", "12.345"),
        ("year", 2025, "2025", "2025"),
        ("non_revenue_share", 0.254, "25%", "25\u00a0%"),
        ("service_pressure_share", 0.996, "99.6%", "99,6\u00a0%"),
        ("day", date(2025, 1, 3), "3\u00a0Jan\u00a02025", "3\u00a0ene\u00a02025"),
        ("alarm_kind", "burst", "Burst", "Rotura"),
        ("sector", "burst", "burst", "burst"),
        ("ell_m3", None, "–", "–"),
    ],
)
def test_a_value_is_shown_as_its_column_asks(column, value, english, spanish):
    assert (ENGLISH.show(column, value), SPANISH.show(column, value)) == (english, spanish)


def test_spanish_can_have_the_decimal_point():
    assert Language("es", "MXN", ".").show("mains_km", 1234.56) == "1,234.6"


def test_braces_in_a_name_stay_text():
    said = ENGLISH.say("trouble.never_read", channel="{currency} {0.__class__}")
    assert "{currency} {0.__class__}" in said


@pytest.mark.parametrize(
    ("years", "said"), [(5.0, "5.0 years"), (1.5, "18 months"), (0.1, "36 days"), (0.001, "day")]
)
def test_an_interval_is_in_a_planner_s_unit(years, said):
    assert ENGLISH.interval(years) == said
