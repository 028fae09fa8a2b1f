"""A run's summary as Markdown, for the artifact that it leaves in Prefect."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from pipeline.project.settings import Settings
from pipeline.steps.run_log import Outcome
from pipeline.store.access import open_to_read

MOST_ROWS = 20
QUERIES = {
    "Open alarms": """
        SELECT sector, kind, started_on, round(flow_m3h, 1) AS flow_m3h FROM alarms
        WHERE cleared_on IS NULL AND verdict IS DISTINCT FROM 'not_a_leak'
        ORDER BY flow_m3h DESC, sector""",
    "Silent loggers": """
        SELECT DISTINCT channel, last_day FROM channels WHERE is_silent ORDER BY channel""",
    "Sectors furthest above their ELL": """
        SELECT sector, round(carl_m3)::BIGINT AS carl_m3, round(ell_m3)::BIGINT AS ell_m3,
            round(ili, 1) AS ili
        FROM ell WHERE carl_m3 > ell_m3 AND 'not_plausible' NOT IN cautions
        ORDER BY carl_m3 - ell_m3 DESC, sector""",
}


def success_summary(folder: Path, settings: Settings, outcome: Outcome) -> str:
    parts = [
        f"# Run {outcome.run_id}: results as of {outcome.as_of}",
        "The data are simulated." if settings.simulated else "",
        f"The reports are in {plain(outcome.reports)}.",
        _table("Rejected files", ["file", "reason"], list(outcome.rejected.items())),
        _table("Warnings", ["warning"], [[warning] for warning in outcome.warnings]),
    ]
    with open_to_read(folder, settings) as store:
        for title, query in QUERIES.items():
            found = store.sql(query)
            parts.append(_table(title, found.columns, found.fetchall()))
    parts.append(_table("Work done", ["what", "count"], list(outcome.counts.items())))
    parts.append(_table("Steps", ["step", "seconds"], list(outcome.timings_s.items())))
    return "\n\n".join(filter(None, parts))


def failure_summary(error: Exception) -> str:
    return f"# The run failed\n\n{plain(str(error) or type(error).__name__)}"


def plain(value: object) -> str:
    """A value on one line, with nothing left in it that Markdown would act on."""
    text = "-" if value is None else " ".join(str(value).split())
    return re.sub(r"([\\`*_\[\]<>|&~#])", r"\\\1", text)


def _table(title: str, columns: Sequence[str], rows: Sequence[Iterable[object]]) -> str:
    if not rows:
        return ""
    lines = [columns, ["---"] * len(columns), *rows[:MOST_ROWS]]
    table = "\n".join(f"| {' | '.join(map(plain, line))} |" for line in lines)
    more = f"\n\n... and {len(rows) - MOST_ROWS} more." if len(rows) > MOST_ROWS else ""
    return f"## {title}\n\n{table}{more}"
