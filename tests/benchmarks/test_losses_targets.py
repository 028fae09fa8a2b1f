"""The targets for real losses, on simulated utilities that no constant was chosen on."""

import pytest

from benchmarks import losses


@pytest.mark.parametrize(("seed", "billed_share"), [(101, 0.5), (102, 0)])
def test_real_losses_and_what_surveys_find(seed, billed_share):
    score = losses.on_simulated(seed, billed_share)
    assert score["median error"] <= 0.06 < 0.12 < score["allowance's median error"]
    assert score["90th percentile"] <= 0.2
    assert score["total"] == pytest.approx(1, abs=0.08)
    assert min(score["truth held"], score["finds held"]) >= 0.85
    assert score["width"] <= 0.55
    assert score["finds promised"] == pytest.approx(1, abs=0.2)
    assert score["top quarter"] >= 0.9
