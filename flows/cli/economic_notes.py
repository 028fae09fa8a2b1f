"""The sentences under a table of the economics."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from flows.cli.economic_layouts import CAUTIONS
from pipeline.errors import first_few

Row = Mapping[str, Any]
MOST_NAMED = 5
ROUGH_MARK = "~"


def notes(rows: Sequence[Row]) -> Iterator[str]:
    """Each sentence once, with the sectors that it is about."""
    if any("rough" in row for row in rows):
        yield f"{ROUGH_MARK} A borrowed or loose rate of rise: `nightflow ell --show nrr` says why."
    about: dict[str, dict[str, None]] = defaultdict(dict)
    for row in rows:
        for sentence in _sentences(row):
            about[sentence][row["sector"]] = None
    count = len({row["sector"] for row in rows})
    for sentence, names in about.items():
        who = first_few(list(names), MOST_NAMED)
        yield f"{'All sectors' if len(names) == count > 1 else who}: {sentence}"


def utility_totals(plan: Row, sectors: int, currency: str) -> Iterator[str]:
    """The row of `utility_plan` in words."""
    if compared := plan["sectors_compared"]:
        whose = f" in {compared:,} of {sectors:,} sectors" if compared < sectors else ""
        yield (
            f"Losses{whose} are {plan['carl_m3']:,.0f} m3 a year, against an ELL of "
            f"{plan['ell_m3']:,.0f}. Those above it can recover {plan['recoverable_m3']:,.0f} m3, "
            f"worth {plan['recoverable_money']:,.0f} {currency} a year."
        )
    if plan["planned_budget"] is not None:
        capped = (
            f" With no cap they would take {plan['survey_budget']:,.0f}, and the total cost would "
            f"be {plan['cap_cost_money']:,.0f} lower."
        )
        yield (
            f"Surveys take {plan['planned_budget']:,.0f} {currency} and "
            f"{plan['planned_crew_days']:,.0f} crew days a year."
            + (capped if plan["cap_cost_money"] > 0 else "")
        )


def _sentences(row: Row) -> Iterator[str]:
    reason = row.get("reason")
    is_plain_from_table = row.get("status") in ("not_due", "survey_due")
    if reason and not is_plain_from_table:
        lines = re.split(r"(?<=\.) ", reason) if "missing" in row else [reason]
        yield from (f"{row['input']}: {line}" if "input" in row else line for line in lines)
    yield from (CAUTIONS[code] for code in row.get("cautions", ()) if code in CAUTIONS)
