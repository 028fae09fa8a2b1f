"""What needs someone's attention, as tables: open alarms, silent loggers and unread files."""

from typing import TYPE_CHECKING

from flows.cli.console import out, print_table

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

MOST_ROWS = 20

OPEN_ALARMS = """
    SELECT sector AS "Sector", kind AS "Kind", started_on AS "Started", raised_on AS "Raised",
        flow_m3h AS "m3/h", lost_m3 AS "Lost, m3"
    FROM alarms WHERE cleared_on IS NULL ORDER BY raised_on DESC, flow_m3h DESC, sector
"""
SILENT_LOGGERS = """
    SELECT channel AS "Channel", string_agg(sector, ', ' ORDER BY sector) AS "Sector",
        coalesce(strftime(last_ts, '%Y-%m-%d %H:%M'), 'none yet') AS "Last reading",
        days_silent AS "Days silent"
    FROM channels WHERE is_silent GROUP BY ALL ORDER BY days_silent NULLS LAST, channel
"""
UNREAD_FILES = """
    SELECT file AS "File", status AS "Status", reason AS "Reason"
    FROM internal.files WHERE is_current AND status <> 'read' ORDER BY file
"""


def print_section(store: "DuckDBPyConnection", title: str, query: str, view: str) -> bool:
    """Prints nothing, and gives False, if the query finds nothing."""
    result = store.execute(query)
    rows = result.fetchall()
    if rows:
        out.print()
        print_table([name for name, *_ in result.description], rows[:MOST_ROWS], title)
    if len(rows) > MOST_ROWS:
        out.print(f"And {len(rows) - MOST_ROWS:,} more, in the view `{view}`.")
    return bool(rows)
