import pytest

from flows.cli.console import Output
from flows.cli.economic_tables import TABLES, View, print_summary, print_view
from pipeline.steps.context import latest_scope
from pipeline.steps.economics import compute_economics

SETTINGS = """timezone = "UTC"
simulated = true
[costs]
water_per_m3 = 0.5
staff = { technician = 25000 }
crews.one = { km_per_day = 1, staff = { technician = 2 } }
"""


@pytest.fixture(scope="module")
def many(context_for, tmp_path_factory):
    """Sixty sectors, whose losses grow with their number."""
    folder = tmp_path_factory.mktemp("many")
    (folder / "nightflow.toml").write_text(SETTINGS)
    rows = [f"[b]S{n:02},1000,10,40,9000,{30_000 + 1000 * n}" for n in range(60)]
    header = "sector,connections,mains_km,pressure_m,nrr_m3_year2,carl_m3"
    (folder / "sectors.csv").write_text("\n".join([header, *rows]))
    context = context_for(folder)
    compute_economics(context, latest_scope(context))
    return context.store, context.project.settings


def test_the_summary_of_many_sectors_is_brief_and_leads_with_the_most_money(many, capsys):
    print_summary(*many)
    lines = capsys.readouterr().out.splitlines()
    listed = [line.split()[0] for line in lines if line.startswith("[b]")]
    assert listed == [f"[b]S{n}" for n in range(59, 34, -1)]
    assert "simulated" in lines[0]
    assert any(line.startswith("35 more sectors") for line in lines)
    assert any(line.startswith("Losses are 3,570,000") for line in lines)
    assert max(map(len, lines)) <= 80


def test_all_sectors_are_printed_on_request_and_as_csv(many, capsys):
    print_view(*many, View.nrr, Output.table, show_all=True)
    print_view(*many, View.nrr, Output.csv)
    assert capsys.readouterr().out.count("[b]S") == 120


@pytest.mark.parametrize("view", View)
def test_each_view_prints_within_a_terminal_and_names_only_its_own_columns(many, view, capsys):
    print_view(*many, view, Output.table, ["[b]S07"])
    assert 0 < max(map(len, capsys.readouterr().out.splitlines())) <= 100
    tables = [columns for name, columns in TABLES.items() if name.partition("-")[0] == view]
    laid_out = {name.rpartition("=")[2] for name in " ".join(tables).split()}
    derived = {"ell_change_share", "capped_years", "to_do"}
    assert laid_out - derived <= set(many[0].view(view.value).columns)
