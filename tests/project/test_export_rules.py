import pytest
from pydantic import ValidationError

from pipeline.project.settings.exports import ExportRule, matches_glob, rule_for
from pipeline.readers.job import glob_of_kin


@pytest.mark.parametrize(
    ("glob", "matches"),
    [
        ("estacion/*.csv", True),
        ("Estación\\*", True),
        ("inbox/estacion/**/*.csv", True),
        ("estacion", True),
        ("flow [1].csv", True),
        ("*.xlsx", False),
        ("other/*.csv", False),
        ("flow.csv", False),
    ],
)
def test_globs(glob, matches):
    assert matches_glob("Estación/2025/Flow [1].CSV", glob) == matches


def test_later_rules_win_key_by_key():
    rules = [
        ExportRule(timezone="UTC", stamp="end"),
        ExportRule(files="a/*", stamp="start"),
        ExportRule(files="b/*", ignore=True),
    ]
    rule = rule_for("a/flow.csv", rules)
    assert (rule.timezone, rule.stamp, rule.ignore) == ("UTC", "start", False)


@pytest.mark.parametrize(
    "setting",
    [{"date_format": "dd/mm/yyyy"}, {"encoding": "ansi8"}, {"separator": "§"}, {"separator": '"'}],
)
def test_settings_that_cannot_work_are_refused(setting):
    with pytest.raises(ValidationError):
        ExportRule(**setting)


@pytest.mark.parametrize(
    ("name", "glob"),
    [
        ("flow_2025-03-14.csv", "flow_*.csv"),
        ("2025/03/dma054 14.03.2025.csv", "*/dma054 *.csv"),
        ("20250314_0600_north.csv", "*_north.csv"),
        ("logger_10229567.csv", "logger_10229567.csv"),
    ],
)
def test_a_remedys_glob_covers_the_files_of_other_days(name, glob):
    assert glob_of_kin(name) == glob
    assert matches_glob(name, glob)
