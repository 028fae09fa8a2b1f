from datetime import date

import pytest

from pipeline.project.country import working_days


@pytest.mark.parametrize(
    ("place", "days_off"), [(None, [3, 4]), ("SA", [2, 3]), ("ES-MD", [1, 2, 3, 4])]
)
def test_days_off_in_the_week_of_friday_2_may_2025(place, days_off):
    is_worked = working_days(place)
    assert [day for day in range(1, 8) if not is_worked(date(2025, 5, day))] == days_off
