from datetime import time

import pytest
from epanet_plus import EpanetConstants as En

from pipeline.errors import InputError
from pipeline.hydraulics.engine import UnsolvableError, open_engine
from pipeline.hydraulics.inp import ModelFile
from tests.hydraulics.town import DAY, M3H, model, pressures, town

ONE_PIPE = "[JUNCTIONS]\nJ 10 36\n[RESERVOIRS]\nR 60\n[PIPES]\nP R J 1000 100 120\n"


def solved(file, clock=None):
    with open_engine(file) as engine:
        engine.run_to(clock)
        return dict(zip(engine.network.nodes, engine.pressures_m(), strict=True))


def test_pressure_follows_hazen_williams():
    loss_m = 10.667 * 1000 * 0.01**1.852 / (120**1.852 * 0.1**4.871)
    found = solved(ModelFile("one.inp", ONE_PIPE + "[OPTIONS]\nUnits CMH\n"))
    assert found["J"] == pytest.approx(50 - loss_m, abs=0.01)


@pytest.mark.parametrize("units", M3H)
def test_results_are_metric_whatever_the_units(units, tmp_path):
    with open_engine(model(units)) as engine:
        assert engine.network.mains_km == pytest.approx(12.3)
        assert engine.m3h_per_flow == pytest.approx(M3H[units], rel=1e-5)
    assert solved(model(units))["J55"] == pytest.approx(pressures(tmp_path)["J55"], abs=0.002)


@pytest.mark.parametrize(("start", "hour"), [("12 am", 3), ("9 am", 18)])
def test_a_time_of_day_is_on_the_models_clock(start, hour, tmp_path):
    found = solved(model(more=f"{DAY}Start ClockTime {start}"), time(3))
    assert found["J55"] == pytest.approx(pressures(tmp_path, hour, more=DAY)["J55"], abs=0.002)


def test_a_fault_in_the_file_is_quoted():
    with pytest.raises(InputError, match=r"(?s)town\.inp.*undefined node Nowhere.*Spur J00"):
        solved(model(more="[PIPES]\nSpur J00 Nowhere 10 100 120"))


def test_a_model_with_no_source_is_refused():
    with pytest.raises(InputError, match="no tanks or reservoirs"):
        solved(ModelFile("dry.inp", "[JUNCTIONS]\nA 0 1\nB 0 1\n[PIPES]\nP A B 10 100 120\n"))


def test_a_shut_supply_does_not_solve():
    with pytest.raises(UnsolvableError, match=r"town\.inp does not solve.*cannot be supplied"):
        solved(model(more="[STATUS]\nMain Closed"))


def test_one_stray_node_in_a_large_model_is_only_a_warning():
    chain = range(1, 120)
    text = town(more="[JUNCTIONS]\nC0 0 1\n" + "".join(f"C{n} 0 0\n" for n in chain))
    pipes = "".join(f"C{n} J00 C{n} 10 100 120\n" for n in chain)
    pipes += "Shut J00 C0 10 100 120 0 Closed\n"
    with open_engine(ModelFile("m", text.replace("[END]", f"[PIPES]\n{pipes}"))) as engine:
        engine.run_to(None)
        assert engine.warnings == ["The model cannot supply 1 of its nodes: 'C0'."]


def test_an_unbalanced_trial_does_not_spoil_later_ones():
    with open_engine(model()) as engine:
        engine.api.initH(En.EN_INITFLOW)
        engine.api.setoption(En.EN_TRIALS, 1)
        engine.api.setoption(En.EN_UNBALANCED, -1)
        assert not engine.solve()
        engine.api.setoption(En.EN_TRIALS, 100)
        assert engine.solve()


def test_no_file_is_written_even_if_the_model_asks(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    solved(model(more="Hydraulics Save saved.hyd\n[REPORT]\nFile out.rpt\nStatus Full"))
    with pytest.raises(InputError):
        solved(model(more="[PIPES]\nSpur J00 Nowhere 1 1 1"))
    assert not list(tmp_path.iterdir())
    assert capfd.readouterr() == ("", "")
