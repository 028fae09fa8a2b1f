"""`nightflow status`: how things stand, without changing anything."""

from contextlib import closing
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from flows.cli.attention import OPEN_ALARMS, SILENT_LOGGERS, UNREAD_FILES, print_section
from flows.cli.console import ProjectOption, counted, err, out

LAST_RUNS = """
    SELECT run_id AS "Run", command AS "Command",
        strftime(started_at, '%Y-%m-%d %H:%M') AS "Started", status AS "Status",
        duration_s AS "Seconds", list_extract(map_values(counts), list_position(map_keys(counts),
        'files_read')) AS "Files read", len(warnings) AS "Warnings"
    FROM runs ORDER BY run_id DESC LIMIT 5
"""
UNMAPPED = """
    SELECT header AS "Column", count(DISTINCT file) AS "Files", max(file) AS "Such as"
    FROM internal.file_columns JOIN internal.files USING (file_id)
    WHERE is_current AND channel_id IS NULL GROUP BY header ORDER BY header
"""
SECTIONS = (
    ("Rejected or waiting files", UNREAD_FILES, "files"),
    ("Silent loggers", SILENT_LOGGERS, "channels"),
    ("Open alarms", OPEN_ALARMS, "alarms"),
)


def status(project: ProjectOption = Path()) -> None:
    """Show the last runs, rejected files, silent loggers and open alarms."""
    from pipeline.project.settings_file import read_settings
    from pipeline.store.access import open_to_read, store_path

    folder = project.resolve()
    settings = read_settings(folder)
    zone = ZoneInfo(settings.timezone)
    out.print(f"{settings.name or folder.name}{' (simulated data)' if settings.simulated else ''}")
    _print_unfinished(folder, zone)
    if not store_path(folder).exists():
        out.print("No run has finished yet. `nightflow run` makes the store and the reports.")
        return
    with closing(open_to_read(folder, settings, err.print)) as store:
        last_day = store.execute("SELECT max(last_day) FROM channels").fetchall()[0][0]
        if last_day is None:
            out.print("There are no readings yet.")
        else:
            age = (datetime.now(zone).date() - last_day).days
            ago = f", {counted(age, 'day')} ago" if age > 1 else ""
            out.print(f"The last readings are of {last_day}{ago}.")
        print_section(store, "Last runs", LAST_RUNS, "runs")
        print_section(store, "Columns that channels.csv does not name", UNMAPPED, "files")
        clear = [title for title, *rest in SECTIONS if not print_section(store, title, *rest)]
    if clear:
        out.print("\n" + " ".join(f"No {title.lower()}." for title in clear))


def _print_unfinished(folder: Path, zone: ZoneInfo) -> None:
    """Runs since the last good one. They changed nothing, so the store does not know of them."""
    from pipeline.store.journal import unfinished_runs
    from pipeline.store.lock import run_in_progress

    runs, holder = unfinished_runs(folder), run_in_progress(folder)
    for run in (runs[:-1] if holder else runs)[-5:]:
        ending = f"failed: {run.error}" if run.error else "was interrupted, and changed nothing."
        out.print(f"The {run.command} of {run.started_at.astimezone(zone):%Y-%m-%d %H:%M} {ending}")
    if holder:
        out.print(f"Running now: {holder}.")
