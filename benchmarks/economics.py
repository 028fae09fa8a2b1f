"""CPU time of the economics step on a simulated utility with every register.

python benchmarks/economics.py --sectors 500 --years 2
"""

import argparse
import tempfile
import time
from datetime import date
from pathlib import Path

import numpy as np

from pipeline.project.folder import load_project
from pipeline.steps.context import Context, Scope
from pipeline.steps.economics import compute_economics
from pipeline.steps.registers import store_registers
from pipeline.store.connection import connect
from pipeline.store.schema import bring_up_to_date

AS_OF = date(2025, 12, 31)
SETTINGS = """timezone = "UTC"
costs = { water_per_m3 = 0.4, inspection_per_km = 250 }
plan = { budget_per_year = %d }
"""
DAYS = """
    INSERT INTO internal.daily BY NAME
    SELECT
        sector, $as_of - age::INTEGER AS day, 'ok' AS status, 100 + age % 200 AS leak_m3,
        900 AS inflow_m3, 9 AS mnf_m3h, 60 AS peak_m3h, 45 AS pressure_m,
        'measured' AS pressure_source, 24 AS day_h, 0 AS missing_minutes, 0 AS bridged_minutes
    FROM internal.sectors, range($days) AS ages (age)
    ORDER BY sector, day
"""


def write_project(folder: Path, sectors: int, years: int) -> None:
    """A sector has three kinds of pipe, and each year a survey, six bursts and twelve bills."""
    rng = np.random.default_rng(1)
    registers = {
        "sectors": ["sector,connections,mains_km"],
        "pipes": ["sector,material,diameter_mm,length_km"],
        "events": ["sector,start,kind,asset,flow_m3h"],
        "billing": ["sector,month,billed_m3"],
    }
    for name in (f"S{number}" for number in range(sectors)):
        registers["sectors"].append(f"{name},{rng.integers(500, 3000)},18")
        registers["pipes"] += [f"{name},{material},150,6" for material in ("PVC", "DI", "AC")]
        for year in range(AS_OF.year - years + 1, AS_OF.year + 1):
            registers["events"].append(f"{name},{year}-04-01,survey,mains,{rng.uniform(1, 5):.1f}")
            for month in range(1, 13):
                registers["billing"].append(f"{name},{year}-{month:02},{rng.normal(2e4, 500):.0f}")
                if month % 2:
                    asset = "mains" if month == 1 else "service"
                    registers["events"].append(f"{name},{year}-{month:02}-10,burst,{asset},2")
    (folder / "nightflow.toml").write_text(SETTINGS % (2000 * sectors))
    for register, lines in registers.items():
        (folder / f"{register}.csv").write_text("\n".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sectors", type=int, default=500)
    parser.add_argument("--years", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        write_project(Path(folder), options.sectors, options.years)
        started = time.process_time()
        project = load_project(Path(folder))
    print(f"reading the registers: {time.process_time() - started:.2f} s")
    context, scope = Context(project, connect(None)), Scope(AS_OF, list(project.sectors))
    bring_up_to_date(context.store)
    store_registers(context, scope)
    context.store.execute(DAYS, {"as_of": AS_OF, "days": 365 * options.years})
    started = time.process_time()
    compute_economics(context, scope)
    seconds = time.process_time() - started
    print(f"the step: {seconds:.2f} s, {1000 * seconds / options.sectors:.1f} ms a sector")


if __name__ == "__main__":
    main()
