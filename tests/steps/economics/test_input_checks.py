"""Impossible inputs are refused with their place; doubtful ones get a warning."""

import pytest

from pipeline.errors import InputError

PIPE = {"sector": "A", "material": "PVC", "diameter_mm": 110, "length_km": 10}
MONTH = {"sector": "A", "month": "2025-01", "billed_m3": 5}
EVENT = {"sector": "A", "start": "2025-03-01", "kind": "burst"}
GROUP = {"nrr_group": "G", "group_nrr_m3_day2": 0.2}
ONE = {"A": {}}


@pytest.mark.parametrize(
    ("sectors", "more", "message"),
    [
        ({"A": {"mains_km": -3}}, {}, "sectors.csv, row 2.*mains_km"),
        ({"A": {"connections": 0}}, {}, "sectors.csv, row 2.*connections"),
        ({"A": {"water_per_m3": 0}}, {}, "sectors.csv, row 2.*water_per_m3"),
        ({"A": {"flexible_share": 40}}, {}, "sectors.csv, row 2.*flexible_share"),
        ({"A": {"production_per_m3": 0}}, {}, "sectors.csv, row 2.*add up to zero"),
        ({"A": {"crew": "night"}}, {}, "row 2, crew: 'night' is not in"),
        ({"A": {"earlier_real_losses_m3": 5}}, {}, "needs real_losses_m3"),
        ({"A": GROUP, "B": GROUP | {"group_nrr_m3_day2": 0.3}}, {}, "row 3.*differs"),
        ({"A": GROUP, "B": {"nrr_group": "G", "connections": None}}, {}, "row 3, connections"),
        (ONE, {"settings": "[costs]\nwater_per_m3 = 0"}, "line 3, costs.water_per_m3"),
        (ONE, {"settings": "[costs]\ncapital_per_m3 = 0"}, r"\[costs\].*add up to zero"),
        (ONE, {"settings": "[costs.crews.a]\nkm_per_day = 2"}, "costs nothing"),
        (ONE, {"overrides": ["costs.crews.a={km_per_day=2, staff={x=1}}"]}, "names 'x'"),
        (ONE, {"overrides": ["uncertainty.icf=[2, 3]"]}, "around 1"),
        (ONE, {"overrides": ["sensitivity.n1=[2, 1, 0.1]"]}, "first value"),
        (ONE, {"pipes": [PIPE | {"length_km": -1}]}, "pipes.csv, row 2.*length_km"),
        (ONE, {"billing": [MONTH, MONTH]}, "row 3, month: 2025-01 is listed"),
        (ONE, {"events": [EVENT | {"end": "2025-02-01"}]}, "end is before start"),
        (ONE, {"events": [EVENT | {"asset": "pump"}]}, "events.csv, row 2.*asset"),
    ],
)
def test_an_impossible_input_is_refused(project, sectors, more, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        project(sectors, **more)


@pytest.mark.parametrize(
    ("cells", "more", "warning"),
    [
        ({"mains_km": 10_000}, {}, "Is mains_km in km?"),
        ({"pressure_m": 3.5}, {}, "pressure_m is 3.5, outside"),
        ({"n1": 4}, {}, "n1 is 4, outside"),
        ({"service_km": 4000}, {}, "4,000 m a connection"),
        ({"production_per_m3": 0.1}, {}, "replace the whole of costs.water_per_m3"),
        ({"nrr_m3_year2": 0.2278}, {}, "m3/day per day"),
        ({"mains_bursts_per_year": 900}, {}, "90 mains bursts a km"),
        ({"water_per_m3": 300}, {}, "600 times that of most sectors"),
        ({"nrr_group": "G"}, {}, "no sector of 'G' gives group_nrr_m3_day2"),
        ({"carl_m3": 9e7}, {}, "ILI is 5,032"),
        ({}, {"pipes": [PIPE | {"length_km": 10_000}]}, "add up to 10,000.00 km"),
        ({}, {"pipes": [PIPE | {"material": "M7"}]}, "unknown material: 'M7' (pipes.csv, row 2)"),
        ({}, {"pipes": [PIPE | {"diameter_mm": 4}]}, "Is it in inches"),
        ({}, {"events": [EVENT | {"start": "2026-03-01"}]}, "events.csv, row 2: left out"),
        ({}, {"billing": [MONTH | {"month": "2026-06"}]}, "billing.csv, row 2: left out"),
        ({}, {"events": [EVENT]}, "bursts with no asset"),
        ({}, {"events": [EVENT | {"kind": "survey", "count": 9}]}, "9 finds have no size or flow"),
    ],
)
def test_a_doubtful_input_gets_a_warning(economics, cells, more, warning):
    assert warning in economics({"A": cells, "B": {}, "C": {}}, **more).warnings


def test_a_doubt_about_many_sectors_stays_brief(economics):
    warnings = economics({f"S{n}": {"pressure_m": 3} for n in range(30)}).context.warnings
    assert len(warnings) == 3
    assert warnings[-1].endswith("27 more sectors.")
