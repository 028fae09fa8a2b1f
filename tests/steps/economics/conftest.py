"""The economics step on small projects, with days and fits planted in the store."""

import shutil
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import count

import pytest

from pipeline.project.folder import load_project
from pipeline.resources import resource
from pipeline.steps.context import Context, Scope
from pipeline.steps.economics import compute_economics
from pipeline.steps.registers import store_registers
from pipeline.store.tables import fetch_rows, insert

AS_OF = date(2025, 12, 31)
COSTS = "[costs]\nwater_per_m3 = 0.5\ninspection_per_km = 250\n"
# With those costs and a rate of rise of 10,000, its economic interval is 1 year.
USUAL = {"connections": 1000, "mains_km": 10, "pressure_m": 50}
FIT = {"method": "night_flows", "status": "ok", "days_used": 300}


@dataclass
class Result:
    context: Context

    @property
    def warnings(self):
        return "\n".join(self.context.warnings)

    def rows(self, view, **equal):
        rows = fetch_rows(self.context.store, f"FROM {view}")
        return [row for row in rows if all(row[name] == value for name, value in equal.items())]

    def one(self, view, **equal):
        (row,) = self.rows(view, **equal)
        return row

    def column(self, view, name, **equal):
        return [row[name] for row in self.rows(view, **equal)]

    def run(self, as_of=AS_OF, sectors=None, is_latest=True):
        scope = Scope(as_of, sectors or list(self.context.project.sectors), is_latest)
        compute_economics(self.context, scope)
        return self


def csv_text(rows):
    names = list(dict.fromkeys(name for row in rows for name in row))
    lines = [names, *([row.get(name) for name in names] for row in rows)]
    return "\n".join(",".join("" if c is None else str(c) for c in line) for line in lines)


def day_rows(sector="A", days=365, last=AS_OF, status="ok", **values):
    fixed = {"sector": sector, "status": status, "day_h": 24, "supply_h": 24}
    fixed |= {"missing_minutes": 0, "bridged_minutes": 0}
    fixed |= {"pressure_source": "measured"} if "pressure_m" in values else {}
    return [fixed | values | {"day": last - timedelta(days=age)} for age in range(days)]


@pytest.fixture(scope="session")
def blank(context_for):
    return context_for(resource("config/guayaquil"))


@pytest.fixture
def project(blank, tmp_path):
    """Loads a project from its registers. `sectors` gives each one's cells beside USUAL."""
    numbers = count()

    def load(sectors, settings=COSTS, overrides=(), **registers):
        folder = tmp_path / str(next(numbers))
        if sectors == "guayaquil":
            shutil.copytree(resource("config/guayaquil"), folder)
            return load_project(folder, overrides)
        folder.mkdir()
        (folder / "nightflow.toml").write_text(f'timezone = "UTC"\n{settings}')
        registers["sectors"] = [{"sector": name, **USUAL, **row} for name, row in sectors.items()]
        for name, rows in registers.items():
            (folder / f"{name}.csv").write_text(csv_text(rows), encoding="utf-8")
        return load_project(folder, overrides)

    return load


@pytest.fixture
def economics(blank, project):
    """Runs the step. A call empties the store of the call before."""
    store = blank.store
    store.begin()

    def run(*arguments, days=(), fits=(), n1_tests=(), alarms=(), as_of=AS_OF, **options):
        store.rollback()
        store.begin()
        context = replace(blank, project=project(*arguments, **options), warnings=[])
        store_registers(context, Scope(as_of, []))
        insert(store, "internal.daily", [row for spell in days for row in day_rows(**spell)])
        insert(store, "internal.nrr_fits", [FIT | {"as_of": as_of} | fit for fit in fits])
        insert(store, "internal.n1_tests", n1_tests)
        insert(store, "internal.alarms", alarms)
        return Result(context).run(as_of)

    yield run
    store.rollback()
