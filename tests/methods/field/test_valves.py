import pytest

from pipeline.methods.field import valves


def test_published_sizing():
    assert valves.least_diameter_mm(69.4, 5) / valves.MM_PER_INCH == pytest.approx(5.2, abs=0.05)
    assert valves.required_cv(69.4, 22 - 15) == pytest.approx(348, rel=0.005)
    assert valves.cavitation_index(22, 15) == pytest.approx(7 / 32)


def test_published_six_inch_valve():
    assert valves.velocity_ms(69.4, 6 * valves.MM_PER_INCH) == pytest.approx(3.8, abs=0.05)
    assert valves.open_loss_m(69.4, 460) == pytest.approx(4.0, abs=0.05)


def test_kv_is_the_flow_at_one_bar():
    assert valves.required_cv(100 / 3.6, 10.197) * valves.KV_PER_CV == pytest.approx(100, rel=1e-4)


@pytest.mark.parametrize(("least_mm", "size_mm"), [(133, 150), (150, 150), (700, None)])
def test_next_usual_size(least_mm, size_mm):
    assert valves.nominal_size_mm(least_mm) == size_mm
