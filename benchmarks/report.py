"""CPU time, memory and size of the report, on copies of the simulated demo's twelve sectors.

python benchmarks/report.py FOLDER --sectors 3000

The pages are left in FOLDER/reports/.new/latest, to be opened.
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

from flows.night import run_job
from pipeline.demo.utility import write_demo
from pipeline.project.folder import Project, load_project
from pipeline.steps.context import Context, Job, latest_scope
from pipeline.steps.html import write_html
from pipeline.store.connection import FILE_NAME, connect

COPIED = {
    "sector": "sector || '-' || copy",
    "channel": "channel || '-' || copy",
    "channel_id": "channel_id + 100 * copy",
}
# The report reads no older readings, so they are not copied.
RECENT = "WHERE ts > (SELECT max(last_ts) FROM internal.channels) - INTERVAL 14 DAYS"


def write_store(folder: Path, copies: int) -> None:
    """Runs the demo, then repeats every row that belongs to a sector or a channel."""
    write_demo(folder)
    run_job(Job(folder, html=False))
    with connect(folder / FILE_NAME) as store:
        tables = store.execute(
            "SELECT table_name, list(column_name) FROM duckdb_columns() "
            "WHERE schema_name = 'internal' AND column_name IN ? GROUP BY ALL",
            [list(COPIED)],
        ).fetchall()
        for table, columns in tables:
            renamed = ", ".join(f"{COPIED[column]} AS {column}" for column in columns)
            rows = RECENT if table in ("readings", "reading_checks") else ""
            store.execute(f"""
                CREATE OR REPLACE TEMP TABLE own AS FROM internal.{table} {rows};
                TRUNCATE internal.{table};
                INSERT INTO internal.{table}
                SELECT * EXCLUDE (copy) REPLACE ({renamed})
                FROM own, range({copies}) AS copies (copy)
                ORDER BY {columns[0]}
            """)


def copied(project: Project, copies: int) -> Project:
    channels = [
        row.model_copy(update={"channel": f"{row.channel}-{n}", "sector": f"{row.sector}-{n}"})
        for n in range(copies)
        for row in project.channels
    ]
    sectors = {f"{name}-{n}": row for name, row in project.sectors.items() for n in range(copies)}
    own = {name: [] for name in sectors}
    for channel in channels:
        own[channel.sector].append(channel)
    return replace(project, sectors=sectors, channels=channels, sector_channels=own)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sectors", type=int, default=3000)
    options = parser.parse_args()
    folder, copies = options.folder, options.sectors // 12
    if not (folder / FILE_NAME).exists():
        with ProcessPoolExecutor(1, get_context("spawn")) as apart:  # Its memory is not counted.
            apart.submit(write_store, folder, copies).result()
    project = copied(load_project(folder), copies)
    context = Context(project, connect(folder / FILE_NAME, project.settings.timezone))
    context.store.execute(f"SET memory_limit = '{project.settings.store.memory_mb}MB'")
    started = time.process_time()
    write_html(context, latest_scope(context))
    seconds = time.process_time() - started
    sizes = {path: path.stat().st_size for path in context.report_folder.rglob("*.*")}
    print(f"{seconds:.1f} s of CPU, {1000 * seconds / len(project.sectors):.1f} ms a sector")
    print(f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB at the peak")
    print(f"{sum(sizes.values()) / 1e6:.0f} MB written")
    for name in ("index.html", "nightflow.xlsx"):
        print(f"{name}: {sizes[context.report_folder / name] / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
