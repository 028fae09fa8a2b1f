"""The four commands and their pages in a Spanish project that shows flows in l/s."""

import json
import re

import pytest

from flows.cli import console
from pipeline.errors import NightflowError
from tests.steps.field.site import SETTINGS, TEST, published_sheet, sheet
from tests.steps.field.test_commands import command

FOREIGN = re.compile(r"m[3³]/h|(?<!-)\b(the|is|of|and|or|to|row|nights?|Fixed|Peak|assumed)\b")


@pytest.fixture
def spanish(own_site, monkeypatch):
    monkeypatch.setattr(console, "_words", console.words())
    settings = f'language = "es"\n{SETTINGS}[report]\nflow_unit = "l/s"\n'
    sheet(own_site, settings, "nightflow.toml")
    return own_site


def figures_of(folder):
    (page,) = (folder / "reports" / "field").iterdir()
    return json.loads(re.search(r"^(\[.*\])\.forEach\(\(figure", page.read_text("utf-8"), re.M)[1])


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        (f"n1-test --sector stepped --night {TEST}", "en lugar de 1,00 (supuesto)"),
        ("n1-test --sector lowered --lasting --no-save", "noches antes"),
        ("pressure-plan --sector stepped --investment 9000", "Ahorro en agua, EUR/año"),
        ("pressure-plan", "Sin clasificar: 054"),
        ("size-prv --sector works --inlet-m 60.5 --outlet-m 15", "Válvula de 60,5 a 15 m"),
    ],
)
def test_tables_and_charts_are_in_spanish(spanish, line, shown):
    printed = " ".join(command(*line.split(), "--project", spanish).stdout.split())
    assert shown in printed
    assert not FOREIGN.search(printed + json.dumps(figures_of(spanish), ensure_ascii=False))


def test_flows_are_converted_for_people_and_not_for_programs(spanish):
    line = "step-test", published_sheet(spanish), "--sector", "054", "--no-save"
    printed = command(*line, "--project", spanish).stdout
    assert re.search(r"^D +180 ", printed, re.M)
    assert not FOREIGN.search(printed)
    staircase, _ = figures_of(spanish)
    assert staircase["layout"]["yaxis"]["title"]["text"] == "l/s"
    assert staircase["data"][1]["y"][0] == pytest.approx(95 + 65 + 5 + 180, rel=0.01)

    rows = json.loads(command(*line, "--project", spanish, "--format", "json").stdout)
    assert rows[-1]["flow_m3h"] == pytest.approx(180 * 3.6, rel=0.01)


def test_a_refusal_has_its_flows_in_the_projects_unit(spanish):
    line = f"n1-test --sector stepped --night {TEST} --night-use-m3h 360"
    with pytest.raises(NightflowError) as refused:
        command(*line.split(), "--project", spanish)
    said = console.words().translate(str(refused.value))
    assert said.startswith("El consumo nocturno, 100,")
    assert not FOREIGN.search(said)
