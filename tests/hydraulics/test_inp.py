from datetime import time

import pytest

from pipeline.errors import InputError
from pipeline.hydraulics.engine import open_engine
from pipeline.hydraulics.inp import read_model
from pipeline.hydraulics.snapshot import Snapshot
from tests.hydraulics.town import model, town

ACCENTED = ("[TITLE]\nRed de Cañar – año 2018\n" + town()).replace("J22", "Peñón")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_accents_are_read_in_any_encoding(encoding, line_end, tmp_path):
    path = tmp_path / "Población 北.inp"
    path.write_bytes(ACCENTED.replace("\n", line_end).encode(encoding))
    with open_engine(read_model(path)) as engine:
        assert "Peñón" in engine.network.nodes


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp850"])
def test_a_copy_differs_only_in_its_emitters(encoding, tmp_path):
    original = ACCENTED.replace("–", "ü").replace("\n", " ;núm.\r\n").encode(encoding)
    (tmp_path / "a.inp").write_bytes(original)
    copy = read_model(tmp_path / "a.inp").with_emitters({"J11": 1.5e-9}, 0.8, "Note").to_bytes()
    old, new = original.split(b"\r\n"), copy.split(b"\r\n")
    assert [line for line in new if line in old and line] == [line for line in old if line]
    assert [line.split() for line in new if line not in old] == [
        [b"Emitter", b"Exponent", b"0.8"],
        [b"[EMITTERS]"],
        [b";Note"],
        [b"J11", b"1.5e-09"],
    ]


@pytest.mark.parametrize("content", [b"", b"node,pressure_m\nJ1,3\n", b"\x06\x00<EPANET2>\x00\xff"])
def test_other_files_are_refused(content, tmp_path):
    (tmp_path / "a.net").write_bytes(content)
    with pytest.raises(InputError, match=r"a\.net is not an EPANET input file"):
        read_model(tmp_path / "a.net")


def test_a_missing_model_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.inp cannot be read"):
        read_model(tmp_path / "gone.inp")


def test_pipes_are_drawn_through_their_vertices_and_bad_points_are_passed_over():
    file = model(more="[VERTICES]\nE00 90 -40\nE00 x y\nN00 nan 3\nGone 1 1")
    with open_engine(file) as engine:
        paths = dict(zip(engine.network.links, file.drawing(engine.network).links, strict=True))
    assert paths["E00"] == [(0, 0), (90, -40), (200, 0)]
    assert paths["N00"] == [(0, 0), (0, 200)]


def test_a_trial_leak_is_a_whole_flow_under_pressure_driven_demand(tmp_path):
    def pressure_m(options):
        (tmp_path / "a.inp").write_text(
            "[JUNCTIONS]\nJ 0 0\n[RESERVOIRS]\nR 30\n[PIPES]\nP R J 2000 100 100\n"
            f"[OPTIONS]\nUnits CMH\n{options}\n[END]\n"
        )
        with open_engine(read_model(tmp_path / "a.inp")) as engine:
            return Snapshot(engine, time(0)).solve(20.0)[0]

    by_demand = pressure_m("")
    assert by_demand < 25
    driven = pressure_m("Demand Model PDA\nMinimum Pressure 0\nRequired Pressure 60")
    assert driven == pytest.approx(by_demand, abs=0.1)
