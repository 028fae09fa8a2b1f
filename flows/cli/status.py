"""`nightflow status`: how things stand, without changing anything."""

from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from flows.cli.console import ProjectOption, err, out, print_listing, say, words
from flows.cli.economic_tables import marked_if_simulated, standing_cautions
from pipeline.message import msg

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

MOST_ROWS = 20
# By the name of its title: the view that has all rows, and the query.
SECTIONS = {
    "runs": ("runs", """
        SELECT run_id AS run, command, strftime(started_at, '%Y-%m-%d %H:%M') AS started_on,
            status AS run_status, duration_s, counts['files_read'] AS files_read,
            len(warnings) AS warnings
        FROM runs ORDER BY run_id DESC LIMIT 5"""),
    "unmapped": ("files", """
        SELECT header, count(DISTINCT file) AS files, max(file) AS such_as
        FROM internal.file_columns JOIN internal.files USING (file_id)
        WHERE is_current AND status = 'read' AND channel_id IS NULL
        GROUP BY header ORDER BY header"""),
    "unread": ("files", """
        SELECT file, status AS file_status, reason
        FROM internal.files WHERE is_current AND status IN ('rejected', 'waiting') ORDER BY
        file"""),
    "silent": ("channels", """
        SELECT channel, string_agg(sector, ', ' ORDER BY sector) AS sector,
            coalesce(strftime(last_ts, '%Y-%m-%d %H:%M'), '–') AS last_day, days_silent
        FROM channels WHERE is_silent GROUP BY ALL ORDER BY days_silent NULLS LAST, channel"""),
    "alarms": ("alarms", """
        SELECT sector, kind AS alarm_kind, started_on, raised_on, flow_m3h, lost_m3,
            confidence, verdict
        FROM alarms WHERE cleared_on IS NULL AND verdict IS DISTINCT FROM 'not_a_leak'
        ORDER BY kind = 'boundary', flow_m3h DESC, sector"""),
}  # fmt: skip


def print_section(store: "DuckDBPyConnection", name: str) -> bool:
    """Prints nothing, and gives False, if the query finds nothing."""
    from pipeline.store.tables import fetch_rows

    view, query = SECTIONS[name]
    if rows := fetch_rows(store, query):
        out.print()
        print_listing(words().say(f"tables.{name}"), rows[:MOST_ROWS], " ".join(rows[0]))
    if len(rows) > MOST_ROWS:
        out.print(
            msg("And {count:,} more, in the view `{view}`.", count=len(rows) - MOST_ROWS, view=view)
        )
    return bool(rows)


def status(project: ProjectOption = Path()) -> None:
    """Show the last runs, rejected files, silent loggers and open alarms."""
    from pipeline.project.settings_file import read_settings
    from pipeline.store.access import open_to_read, store_path

    folder = project.resolve()
    settings = read_settings(folder)
    zone = ZoneInfo(settings.timezone)
    out.print(marked_if_simulated(settings.name or folder.name, settings))
    _print_unfinished(folder, zone)
    if not store_path(folder).exists():
        out.print(msg("No run has finished yet. `nightflow run` makes the store and the reports."))
        return
    with closing(open_to_read(folder, settings, err.print)) as store:
        last_day = store.execute("SELECT max(last_day) FROM channels").fetchall()[0][0]
        if last_day is None:
            out.print(msg("There are no readings yet."))
        else:
            age = (datetime.now(zone).date() - last_day).days
            out.print(
                msg(
                    "The last readings are of {last_day}, {days:,} days ago.",
                    last_day=last_day,
                    days=age,
                )
                if age > 1
                else msg("The last readings are of {last_day}.", last_day=last_day)
            )
        clear = [name for name in SECTIONS if not print_section(store, name) and name != "unmapped"]
        _print_standing(store)
    if clear:
        out.print("\n" + " ".join(words().say(f"terminal.no_{name}") for name in clear))


def _print_standing(store: "DuckDBPyConnection") -> None:
    """A run prints each of these once, and from then on only counts it."""
    from pipeline.steps.new_warnings import last_warnings

    if warnings := last_warnings(store):
        out.print("\n" + msg("Warnings of the last full run"), style="bold")
        for warning in warnings:
            out.print(warning)
    if cautions := standing_cautions(store):
        out.print("\n" + msg("Cautions on sectors"), style="bold")
        say(cautions)


def _print_unfinished(folder: Path, zone: ZoneInfo) -> None:
    """Runs since the last good one. They changed nothing, so the store does not know of them."""
    from pipeline.store.journal import unfinished_runs
    from pipeline.store.lock import run_in_progress

    runs, holder = unfinished_runs(folder), run_in_progress(folder)
    for run in (runs[:-1] if holder else runs)[-5:]:
        when = run.started_at.astimezone(zone)
        out.print(
            msg(
                "The {command} of {when:%Y-%m-%d %H:%M} failed: {error}",
                command=run.command,
                when=when,
                error=run.error,
            )
            if run.error
            else msg(
                "The {command} of {when:%Y-%m-%d %H:%M} was interrupted, and changed nothing.",
                command=run.command,
                when=when,
            )
        )
    if holder:
        out.print(msg("Running now: {holder}.", holder=holder))
