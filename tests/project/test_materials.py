import pytest

from pipeline.project.materials import stiffness

RIGID = (
    "Cast Iron; DI; D.I.C.L.; AC; asbestos-cement; galvanised steel; Hierro dúctil K9; H.F.; "
    "Hº Fº; FoFo; HD; Fundición gris; fibrocemento; Asbesto Cemento; hormigón armado; ACERO; A.C."
)
FLEXIBLE = (
    "PVC; uPVC; PVC-O; P.V.C.; PVC rígido; HDPE; PE100 SDR17; PE HD; PEAD; polietileno; MDPE; GRP; "
    "PRFV; fibra de vidrio; Plástico"
)


@pytest.mark.parametrize(("names", "kind"), [(RIGID, "rigid"), (FLEXIBLE, "flexible")])
def test_usual_names_in_english_and_spanish(names, kind):
    assert [name for name in names.split(";") if stiffness(name) != kind] == []


@pytest.mark.parametrize("name", ["unknown", "sin dato", "?", "", "PE-lined cast iron", "鋳鉄"])
def test_an_unknown_or_mixed_name_is_not_guessed(name):
    assert stiffness(name) is None


def test_the_users_own_names_win():
    assert stiffness(" m7 ", own_rigid=("M7",)) == "rigid"
    assert stiffness("HD", own_flexible=("hd",)) == "flexible"
    assert stiffness("鋳鉄", own_rigid=("鋳鉄",), own_flexible=("塩ビ",)) == "rigid"
