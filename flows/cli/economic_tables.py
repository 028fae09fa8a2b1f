"""Prints the views of the economics: in full as CSV or JSON, and their main columns as tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flows.cli.console import Output, out, print_listing, print_rows, say, words
from pipeline.errors import first_few
from pipeline.message import msg, msg_n, parts_of
from pipeline.resources import sql

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from pipeline.project.settings import Settings
    from pipeline.steps.new_warnings import Note

Row = dict[str, Any]
# Up to so many sectors a table has all; beyond, only the first of the plan.
MOST_SECTORS, FIRST_SECTORS = 50, 25
ROUGH_RATES = """
    SELECT sector FROM nrr WHERE nrr_m3_year2 IS NOT NULL
        AND (method = 'peers' OR status = 'too_loose')
"""


class View(StrEnum):
    ell = "ell"
    plan = "plan"
    nrr = "nrr"
    inputs = "inputs"
    input_sources = "input_sources"
    crews = "crews"
    sensitivity = "sensitivity"
    cost_curve = "cost_curve"
    uncertainty = "uncertainty"
    losses = "losses"
    interventions = "interventions"
    balance = "balance"
    indicators = "indicators"
    leaks_by_year = "leaks_by_year"
    renewal = "renewal"


_PARTS = "survey_interval_years unreported_m3 reported_m3 background_m3 ell_components_m3"
_SOURCES = "input value low high source basis"
# The columns of each table, by the name of its title. A view has those named after it.
TABLES = {
    "summary": "mean_mnf_m3h=mnf_m3h carl_m3 ell_m3 ili nrr_m3_year2 survey_finds_m3h to_do",
    "ell": f"{_PARTS} uarl_m3 ell_uarl_m3",
    "ell-2": "n1 nrr_m3_year2 ell_m3 ell_change_share ell_low_m3 ell_high_m3 "
    "carl_m3 ili measure_next",
    "plan": "to_do survey_finds_m3h survey_finds_low_m3h survey_finds_high_m3h "
    "survey_payback_days by_surveys_m3 by_other_means_m3",
    "plan-2": "survey_interval_years "
    "planned_interval_years=capped_years next_survey_due survey_cost planned_budget",
    "nrr": "nrr_m3_year2 nrr_low nrr_high nrr_method=method own_weight fitted_m3_year2",
    "losses": "allowance_m3h weekday_m3h scatter_m3h season_m3h steady_m3h leak_m3h "
    "use_l_person_day",
    "interventions": "day event_kind=kind saved_m3h saved_low_m3h saved_high_m3h expected_m3h "
    "cost_money "
    "payback_days",
    "inputs": _SOURCES,
    "input_sources": f"{_SOURCES} used",
    "crews": "crew used cost_per_day inspection_per_km survey_interval_years survey_budget "
    "ell_components_m3 ell_uarl_m3",
    "sensitivity": f"input=parameter value {_PARTS} ell_uarl_m3",
    "cost_curve": "survey_interval_years leakage_m3 survey_budget=survey_money water_money "
    "total_money is_economic",
    "uncertainty": "input variance_share=share ell_at_low_m3 ell_at_high_m3",
    "balance": "input_m3 billed_m3 unbilled_m3 apparent_losses_m3 real_losses_m3 "
    "non_revenue_share night_flow_losses_m3 gap_m3",
    "indicators": "carl_m3 uarl_m3 ili ili_band loss_l_connection_day loss_m3_km_day "
    "mains_bursts_per_100km",
    "indicators-2": "night_flow_ls_km night_flow_ls_km_bar icmh icmn iconod peak_to_mnf "
    "service_pressure_share",
    "leaks_by_year": "year mains_bursts service_bursts bursts found repaired "
    "surveyed_km found_per_km",
    "renewal": "rank score loss_m3_km_day_bar mains_bursts_per_km mains_age_years",
}
# The views whose tables end with the rows of the view `utility_` + name.
WITH_UTILITY = (View.balance, View.indicators, View.leaks_by_year)
MOST_NAMED = 5


def print_summary(
    store: "DuckDBPyConnection", settings: "Settings", folder: Path | None = None
) -> None:
    """The result of a run: a line a sector, and the utility's totals.

    With the project's `folder`, the cautions that its last summary had are only counted.
    """
    from pipeline.steps.new_warnings import new_cautions

    rows = _with_rates_marked(store, _fetch(store, sql("steps/sector_summary")))
    if not rows:
        return
    shown = rows if len(rows) <= MOST_SECTORS else rows[:FIRST_SECTORS]
    _print_table("summary", [row | _derived(row, settings) for row in shown], settings)
    notes = list(_notes(rows))
    new, standing = new_cautions(folder, notes) if folder else (notes, [])
    lines = [
        *_left_out(len(rows) - len(shown), "`nightflow ell --show plan --all`"),
        *_totals(store, len(rows)),
        *_legend(rows),
        *_by_sentence(new, rows),
    ]
    if standing:
        lines.append(
            msg_n(
                "{count:,} earlier caution on sectors still stands: `nightflow status` lists it.",
                "{count:,} earlier cautions on sectors still stand: `nightflow status` lists them.",
                len(list(_by_sentence(standing, rows))),
            )
        )
    _print_notes(lines)


def standing_cautions(store: "DuckDBPyConnection") -> list[str]:
    """All that a summary has to say of the sectors, new or not."""
    rows = _fetch(store, sql("steps/sector_summary"))
    return list(_by_sentence(_notes(rows), rows, MOST_SECTORS))


def print_view(
    store: "DuckDBPyConnection",
    settings: "Settings",
    view: View,
    form: Output,
    sectors: Sequence[str] = (),
    show_all: bool = False,
    ell_before_m3: Mapping[str, float] | None = None,
) -> None:
    """No sectors means all, though a table of very many has only the first of the plan."""
    ranked = [row["sector"] for row in _fetch(store, "SELECT sector FROM plan")]
    is_cut = form is Output.table and not (sectors or show_all) and len(ranked) > MOST_SECTORS
    wanted = list(sectors) or (ranked[:FIRST_SECTORS] if is_cut else ranked)
    query = f"FROM {view.value}"
    columns = store.sql(query).columns
    kept = set(wanted)
    rows = [row for row in _fetch(store, query) if row["sector"] in kept]
    if form is not Output.table:
        cells = [[_flat(cell) if form is Output.csv else cell for cell in r.values()] for r in rows]
        print_rows(columns, cells, form)
        return
    if not rows:
        out.print(words().say(f"terminal.no_{view.value if ranked else 'sectors'}"))
        return
    rows = [row | _derived(row, settings, (ell_before_m3 or {}).get(row["sector"])) for row in rows]
    rows = _with_rates_marked(store, rows) if view is View.ell else rows
    is_whole = not sectors and len(ranked) > 1
    utility = _fetch(store, f"FROM utility_{view.value}") if view in WITH_UTILITY else []
    total_rows = [row | {"sector": words().say("terminal.utility")} for row in utility if is_whole]
    for name in (name for name in TABLES if name.partition("-")[0] == view):
        if name != view:
            out.print()
        _print_table(name, rows + total_rows, settings)
    has_totals = is_whole and view in (View.ell, View.plan)
    _print_notes(
        [
            *_left_out(len(ranked) - len(wanted) if is_cut else 0, "--all"),
            *(_totals(store, len(ranked)) if has_totals else ()),
            *_legend(rows),
            *_by_sentence(_notes(rows), rows),
        ]
    )


def _fetch(store: "DuckDBPyConnection", query: str) -> list[Row]:
    from pipeline.store.tables import fetch_rows

    return fetch_rows(store, query)


def _with_rates_marked(store: "DuckDBPyConnection", rows: Sequence[Row]) -> list[Row]:
    rough = {row["sector"] for row in _fetch(store, ROUGH_RATES)}
    return [row | {"rough": "nrr_m3_year2"} if row["sector"] in rough else row for row in rows]


def _flat(cell: Any) -> Any:
    return " ".join(cell) if isinstance(cell, list) else cell


def _derived(row: Row, settings: "Settings", ell_before_m3: float | None = None) -> Row:
    """The columns that only a table has."""
    more: Row = {}
    if row.get("cap_cost_money"):
        more["capped_years"] = row["planned_interval_years"]
    if row.get("ell_m3") and ell_before_m3 and isfinite(ell_before_m3):
        more["ell_change_share"] = row["ell_m3"] / ell_before_m3 - 1
    if action := row.get("action"):
        action = "find_burst" if row.get("plan_status", row["status"]) == "open_burst" else action
        overdue = row["days_overdue"]
        is_due = overdue is not None and -overdue <= settings.plan.horizon_days
        actions = dict.fromkeys([action, *["survey"] * is_due])
        more["to_do"] = words().show("action", list(actions)).capitalize()
    return more


def marked_if_simulated(title: str, settings: "Settings") -> str:
    return msg("{title} (simulated data)", title=title) if settings.simulated else title


def _print_table(name: str, rows: Sequence[Row], settings: "Settings") -> None:
    title = marked_if_simulated(words().say(f"tables.{name}"), settings)
    print_listing(title, rows, f"sector {TABLES[name]}")


def _left_out(count: int, remedy: str) -> list[str]:
    return [words().say("terminal.left_out", count=count, remedy=remedy)] if count else []


def _totals(store: "DuckDBPyConnection", sectors: int) -> Iterator[str]:
    plan = _fetch(store, "FROM utility_plan")[0]
    if compared := plan["sectors_compared"]:
        yield words().say("terminal.losses", plan)
        if compared < sectors:
            yield words().say("terminal.covers", sectors_covered=compared, sectors=sectors)
    if plan["planned_budget"] is not None:
        yield words().say("terminal.surveys", plan)
        if plan["cap_cost_money"] > 0:
            yield words().say("terminal.uncapped", plan)


def _legend(rows: Sequence[Row]) -> list[str]:
    return [words().say("terminal.rough")] if any("rough" in row for row in rows) else []


def _notes(rows: Sequence[Row]) -> Iterator["Note"]:
    """The reason of a row of `ell` has a part for each thing that the sector lacks."""
    for row in rows:
        is_plain_from_table = row.get("status") in ("not_due", "survey_due")
        if (reason := row.get("reason")) and not is_plain_from_table:
            if "input" in row:
                reason = words().show("input", row["input"]) + ": " + reason
            for sentence in parts_of(reason) if "missing" in row else [reason]:
                yield row["sector"], sentence
        for code in row.get("cautions", ()):
            if code != "not_plausible":
                yield row["sector"], words().show("caution", code)


def _by_sentence(
    notes: Iterable["Note"], rows: Sequence[Row], most_named: int = MOST_NAMED
) -> Iterator[str]:
    """Each sentence once, with the sectors that it is about."""
    about: dict[str, dict[str, None]] = defaultdict(dict)
    for sector, sentence in notes:
        about[sentence][sector] = None
    count = len({row["sector"] for row in rows})
    for sentence, names in about.items():
        is_of_all = len(names) == count > 1
        who = words().say("sectors.title") if is_of_all else first_few(list(names), most_named)
        yield who + ": " + sentence


def _print_notes(lines: Sequence[str]) -> None:
    if lines:
        out.print()
    say(lines)
