import pytest

from pipeline.errors import InputError
from pipeline.steps.economics.what_if import what_if

RISING = {"nrr_m3_year2": 10_000}


def test_a_cell_is_tried_in_the_chosen_sectors_and_no_file_is_written(project):
    folder = project({"A": RISING, "B": RISING}).folder
    trial = what_if(folder, ["sectors.pressure_m=25", "costs.water_per_m3=2"], ["B"])
    found = trial.store.sql("SELECT uarl_m3, unreported_m3 FROM ell").fetchall()
    assert found == [pytest.approx((17_885, 2500)), pytest.approx((17_885 / 2, 2500))]
    assert trial.ell_before_m3 == pytest.approx({"A": 22_885, "B": 22_885})
    assert sorted(path.name for path in folder.iterdir()) == ["nightflow.toml", "sectors.csv"]


def test_an_override_that_cannot_act_is_said(project):
    folder = project({"A": {"water_per_m3": 1}, "B": {}}).folder
    overrides = ["costs.water_per_m3=2", "night.active_share=0.1"]
    shadowed, of_readings = what_if(folder, overrides).warnings
    assert "does not reach 1 of 2 sectors" in shadowed
    assert "night.active_share changes nothing here" in of_readings

    emptied = what_if(folder, ["costs.water_per_m3=2", "sectors.water_per_m3="])
    assert emptied.warnings == []
    assert emptied.store.sql("SELECT water_per_m3 FROM ell").fetchall() == [(2,), (2,)]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("sectors.presure_m=30", "Did you mean 'pressure_m'"),
        ("sectors.mains_km=-1", "sectors.mains_km=-1: should be greater than 0"),
        ("sectors.crew=night", "'night' is not in"),
        ("costs.water=1", "no such setting"),
    ],
)
def test_a_wrong_override_is_refused(project, override, message):
    with pytest.raises(InputError, match=message):
        what_if(project({"A": {}}).folder, [override])
