import numpy as np
import pytest

from pipeline.methods.leak_search.ranking import rank_pipes


def ranked(network, probabilities, **options):
    pipes, chances = np.array(list(probabilities)), np.array(list(probabilities.values()))
    return rank_pipes(network, pipes, chances, np.full(len(pipes), 5.0), **options)


def test_a_likely_neighbourhood_beats_a_lone_pipe(street):
    leak = ranked(street(*[100] * 12), {0: 0.35, 7: 0.2, 8: 0.25, 9: 0.2})
    assert leak.ranked[0] == 8
    assert leak.score[8] == pytest.approx(0.25 + 2 * 0.2 * (1 - 0.3 * 100 / 300))
    assert leak.near_first == pytest.approx(0.65)
    assert leak.confidence == "moderate"


def test_the_area_takes_the_likeliest_metres_until_it_holds_nine_tenths(street):
    leak = ranked(street(100, 1000, 100, 100), {0: 0.6, 1: 0.07, 2: 0.28, 3: 0.05})
    assert leak.in_area.tolist() == [True, False, True, True]
    assert leak.area_km == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("options", "confidence"),
    [({}, "high"), ({"is_doubtful": True}, "low"), ({"clarity": 1}, "none")],
)
def test_doubts_cap_the_confidence(street, options, confidence):
    assert ranked(street(100, 100), {0: 1.0}, **options).confidence == confidence
