"""The target for bursts in nights that scatter by 15 %, on a seed that chose no constant."""

from benchmarks.alarms import noisy_sectors, on_each_alone


def test_most_bursts_are_found_in_two_weeks_and_stay_open_while_they_run():
    found = on_each_alone(noisy_sectors(8, seed=7), seed=7)
    assert found.in_two_weeks >= 0.6
    assert found.cleared_early <= 0.1
    assert found.brief <= 0.7
    assert found.alarms <= 1
