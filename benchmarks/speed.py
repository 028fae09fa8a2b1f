"""Times the installed command on simulated utilities. Run it on a machine that is otherwise idle.

python benchmarks/speed.py ratios                # the three ratios of docs/speed.md
python benchmarks/speed.py dask --sectors 200    # a backfill, with and without two workers
python benchmarks/speed.py first --sectors 500   # beside a plain script and a bare load
python benchmarks/speed.py scale --sectors 3000  # against a tenth as many
python benchmarks/speed.py night --sectors 100   # one more night, on two years and on ten
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import duckdb
import psutil
from large_utility import write_utility

NIGHTFLOW = (sys.executable, "-m", "flows")
NIGHTS = 3
BARE_LOAD = """
import sys, duckdb
duckdb.connect(sys.argv[1] + "/bare.duckdb").execute('''
    CREATE TABLE readings AS FROM read_csv(?, delim = ';', decimal_separator = ',', header = true,
        filename = true, auto_detect = false, timestampformat = '%d/%m/%Y %H:%M',
        columns = {ts: 'TIMESTAMP', flow: 'DOUBLE', pressure: 'DOUBLE'})
''', [sys.argv[1] + "/inbox/*/*.csv"]).close()
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mb: float
    """The most memory that the process and its workers held together."""

    def __str__(self) -> str:
        return f"{self.seconds:7.1f} s {self.peak_mb:7,.0f} MB"


def measure(*command: object) -> Cost:
    with tempfile.TemporaryFile() as output:
        started, peak_bytes = time.perf_counter(), 0
        process = psutil.Popen([*map(str, command)], stdout=output, stderr=output)
        while process.poll() is None:
            with suppress(psutil.Error, subprocess.TimeoutExpired):
                family = [process, *process.children(recursive=True)]
                peak_bytes = max(peak_bytes, sum(each.memory_info().rss for each in family))
                process.wait(0.2)
        seconds = time.perf_counter() - started
        if process.returncode:
            output.seek(0)
            sys.exit(output.read().decode())
    return Cost(seconds, peak_bytes / 1e6)


def run(folder: Path, label: str, *options: str) -> Cost:
    cost = measure(*NIGHTFLOW, "run", *options, "--project", folder)
    with duckdb.connect(folder / "nightflow.duckdb", read_only=True) as store:
        steps = store.execute("SELECT timings_s FROM runs ORDER BY run_id DESC").fetchall()[0][0]
    print(f"{label:34}{cost}  ", ", ".join(f"{k} {s:.1f}" for k, s in steps.items() if s >= 0.05))
    return cost


def first(folder: Path, sectors: int) -> None:
    write_utility(folder, sectors)
    script = measure(sys.executable, Path(__file__).with_name("plain_script.py"), folder)
    print(f"{'pandas and statsmodels script':34}{script}")
    print(f"{'bare load into DuckDB':34}{measure(sys.executable, '-c', BARE_LOAD, folder)}")
    ours = run(folder, "first run --no-html", "--no-html")
    print(f"{script.seconds / ours.seconds:.1f} times as fast as the script")
    run(folder, "nothing new, --no-html", "--no-html")
    run(folder, "nothing new, with the pages")
    for words in (["--help"], ["status", "--project", folder]):
        print(
            f"{words[0]:34}{median(measure(*NIGHTFLOW, *words).seconds for _ in range(5)):7.2f} s"
        )


def scale(folder: Path, sectors: int) -> None:
    costs = []
    for count in (sectors // 10, sectors):
        write_utility(folder / str(count), count)
        costs.append(run(folder / str(count), f"first run, {count:,} sectors", "--no-html"))
    print(f"Ten times the sectors take {costs[1].seconds / costs[0].seconds:.1f} times as long")


def night(folder: Path, sectors: int) -> None:
    seconds = []
    for years in (2, 10):
        project = folder / str(years)
        write_utility(project, sectors, years, NIGHTS)
        run(project, f"first run, {years} years", "--no-html")
        costs = []
        for delivery in sorted((project / "later").iterdir()):
            delivery.rename(project / "inbox" / f"night-{delivery.name}")
            costs.append(run(project, f"one more night on {years} years", "--no-html"))
        seconds.append(median(cost.seconds for cost in costs))
    print(f"A night on ten years takes {seconds[1] / seconds[0]:.2f} times as long as on two")


def ratios(folder: Path, sectors: int) -> None:
    """`sectors` are set against the script, and twice and a fifth as many against each other."""
    firsts = {}
    for count in (sectors // 5, sectors, 2 * sectors):
        write_utility(folder / str(count), count, 1, NIGHTS)
        firsts[count] = run(folder / str(count), f"first run, {count:,} sectors", "--no-html")
    plain = Path(__file__).with_name("plain_script.py")
    script = measure(sys.executable, plain, folder / str(sectors))
    largest = folder / str(2 * sectors)
    bare = measure(sys.executable, "-c", BARE_LOAD, largest)
    print(f"{'pandas and statsmodels script':34}{script}\n{'bare load into DuckDB':34}{bare}")
    nights = []
    for delivery in sorted((largest / "later").iterdir()):
        delivery.rename(largest / "inbox" / f"night-{delivery.name}")
        nights.append(run(largest, "one more night", "--no-html").seconds)
    few, some, many = (cost.seconds for cost in firsts.values())
    print(f"A first run is {script.seconds / some:.1f} times as fast as the script (target 4)")
    print(f"A night takes {median(nights) / bare.seconds:.1f} times the bare load (target 2)")
    print(f"Ten times the sectors take {many / few:.1f} times as long (target 11)")


def dask(folder: Path, sectors: int) -> None:
    from distributed import LocalCluster

    write_utility(folder, sectors)
    run(folder, "first run", "--no-html")
    with duckdb.connect(folder / "nightflow.duckdb", read_only=True) as store:
        first_day, last_day = store.sql("SELECT min(day), max(day) FROM daily").fetchall()[0]
    period = ("--from", first_day, "--to", last_day, "--no-html")
    path = folder / "nightflow.toml"
    settings = path.read_text()

    def backfill(label: str, setting: str) -> None:
        path.write_text(f"{setting}\n{settings}")
        print(f"{label:34}{measure(*NIGHTFLOW, 'backfill', *period, '--project', folder)}")

    backfill("backfill, one process", "store.workers = 1")
    backfill("backfill, two local workers", "store.workers = 2")
    with LocalCluster(2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as two:
        backfill("backfill, two Dask workers", f'dask.scheduler = "{two.scheduler_address}"')


def main() -> None:
    cases = {"ratios": ratios, "dask": dask, "first": first, "scale": scale, "night": night}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("case", choices=cases)
    parser.add_argument("--sectors", type=int, default=500)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        cases[arguments.case](Path(folder), arguments.sectors)


if __name__ == "__main__":
    main()
