"""The base is the lowest lasting level since the last large repair."""

import pytest

from pipeline.methods.losses.hidden_leaks import follow_weeks

BUILT_UP = [3.0] * 8 + [6.0] * 12


def test_a_small_repair_does_not_start_the_count_again():
    past = follow_weeks(BUILT_UP + [5.4] * 8, ())
    assert (past.base_week, past.base_m3h) == (0, 3)
    assert past.lost_m3 == pytest.approx(168 * (12 * 3 + 8 * 2.4), rel=0.06)


@pytest.mark.parametrize("weeks", [[4.5], [5.4, 5.0, 4.5]])
def test_a_large_repair_does_even_if_it_takes_weeks(weeks):
    past = follow_weeks(BUILT_UP + weeks + [4.5] * 8, ())
    assert (past.base_week, past.base_m3h, past.lost_m3) == (21, 4.5, 0)
