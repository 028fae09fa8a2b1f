"""What a release offered is still there, and a store that it wrote opens whole.

Each release has a .json, which is what `tests.release.interface` printed for it, and a .tar.xz,
which is a simulated project as it left it:

- 0.1.0 (store format 5), after run, backfill, step-test and n1-test.
- 6310325 (format 7; it also calls itself 0.1.0), with a logbook, dated rows, a pulled database,
  an overwritten export, a dismissed one, and a table of the user's own.
"""

import json
import shutil
import sqlite3
import tarfile
from contextlib import closing
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import duckdb
import pytest

from pipeline import errors
from pipeline.store.connection import connect
from pipeline.store.schema import bring_up_to_date
from tests.release import interface

HERE = Path(__file__).parent
RELEASED = {path.stem: json.loads(path.read_bytes()) for path in sorted(HERE.glob("*.json"))}
FILLED_VIEWS = {
    "0.1.0": ("readings", "alarms", "nrr_history", "ell_history", "step_tests", "n1_tests"),
    "6310325": ("readings", "alarms", "nrr_history", "plan_history", "interventions", "monthly"),
}
NOT_IN_PARQUET = {"readings", "superseded"}


def only(name):
    return pytest.mark.parametrize("release", [name], indirect=True)


@pytest.fixture(scope="module", params=RELEASED)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def original(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(HERE / f"{release}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture(scope="module")
def old_store(original):
    with duckdb.connect(original / "nightflow.duckdb", read_only=True) as store:
        yield store


@pytest.fixture(scope="module")
def old_views(old_store):
    names = old_store.sql("SELECT view_name FROM duckdb_views() WHERE NOT internal").fetchall()
    return {name: types_of(old_store.view(name)) for (name,) in names}


@pytest.fixture
def town(original, old_store, tmp_path):
    return shutil.copytree(original, tmp_path / "town")


def types_of(relation):
    return dict(zip(relation.columns, map(str, relation.types), strict=True))


def rows(store, view, columns, where="true"):
    listed = ", ".join(f'"{column}"' for column in columns)
    return store.sql(f"SELECT {listed} FROM {view} WHERE {where} ORDER BY ALL").pl()


def test_every_row_of_every_view_survives_the_migrations(release, town, old_store, old_views):
    for view in FILLED_VIEWS[release]:
        assert len(old_store.view(view)) > 0
    with connect(town / "nightflow.duckdb") as store:
        bring_up_to_date(store)
    with duckdb.connect(town / "nightflow.duckdb", read_only=True) as store:
        for view, columns in old_views.items():
            assert list(types_of(store.view(view)).items())[: len(columns)] == [*columns.items()]
            assert rows(store, view, columns).equals(rows(old_store, view, columns)), view


@only("0.1.0")
def test_a_run_keeps_what_only_the_store_has(town, old_store, old_views, nightflow):
    assert "North" in nightflow("status", "--project", town).stdout
    nightflow("query", "FROM ell", "--project", town)
    (town / "inbox" / "june.csv").unlink()
    nightflow("run", "--project", town)
    kept = dict.fromkeys(("readings", "step_tests", "n1_tests"), "true")
    kept |= dict.fromkeys(("nrr_history", "ell_history"), "as_of < '2025-06-30'")
    with duckdb.connect(town / "nightflow.duckdb", read_only=True) as store:
        for view, where in kept.items():
            before, after = (rows(s, view, old_views[view], where) for s in (old_store, store))
            assert after.equals(before), view
        bursts = "SELECT started_on::TEXT FROM alarms WHERE kind = 'burst' AND sector = 'North'"
        assert sorted(store.sql(bursts).fetchall()) == [("2025-03-02",), ("2025-06-24",)]
    check_parquet(town, old_views)


@only("6310325")
def test_a_run_keeps_the_logbook_the_source_and_overwritten_exports(
    town, old_store, old_views, nightflow
):
    nightflow("run", "--project", town)
    kept = {"readings": "channel <> 'FT054'", "events": "true", "sectors": "true"}
    kept |= dict.fromkeys(("nrr_history", "ell_history"), "as_of < '2025-06-30'")
    with duckdb.connect(town / "nightflow.duckdb", read_only=True) as store:
        for view, where in kept.items():
            before, after = (rows(s, view, old_views[view], where) for s in (old_store, store))
            assert after.equals(before), view
        assert store.sql("FROM valves").fetchall() == [("North", 7)]
        answered = "SELECT started_on::TEXT FROM alarms WHERE verdict = 'acknowledged'"
        assert store.sql(answered).fetchall() == [("2025-06-20",)]
        assert store.sql("SELECT status FROM files WHERE file = 'notes.csv'").fetchall() == [
            ("dismissed",)
        ]
    check_parquet(town, old_views)


@only("6310325")
@pytest.mark.parametrize(("command", "added"), [("run", 0), ("run", 1), ("rebuild", 0)])
def test_late_rows_that_it_moved_to_the_next_day_go_back(town, command, added, nightflow):
    with closing(sqlite3.connect(town / "scada.db")) as source, source:
        source.execute(
            "INSERT INTO samples SELECT 'PT054', '2025-06-30 23:30:00', 45 WHERE ?", [added]
        )
        expected = source.execute("SELECT tag, ts, value FROM samples ORDER BY 1, 2").fetchall()
    nightflow(command, "--no-html", "--project", town)
    with duckdb.connect(town / "nightflow.duckdb", read_only=True) as store:
        found = "SELECT channel, timezone('UTC', ts)::TEXT, raw FROM readings"
        assert store.sql(f"{found} WHERE channel <> 'north' ORDER BY 1, 2").fetchall() == expected
        assert len(store.sql(f"{found} WHERE channel = 'north'")) == 181 * 24
        assert store.sql("SELECT DISTINCT as_of::TEXT FROM ell").fetchall() == [("2025-06-30",)]


def check_parquet(town, old_views):
    for view in old_views.keys() - NOT_IN_PARQUET:
        parquet = duckdb.read_parquet(str(town / "reports" / "latest" / f"{view}.parquet"))
        assert old_views[view].items() <= types_of(parquet).items(), view


@pytest.mark.parametrize("part", ["commands", "settings", "registers"])
def test_flags_settings_and_register_columns_are_still_there(release, part):
    before, now = RELEASED[release][part], getattr(interface, part)()
    lost = {name: set(items) - set(now[name]) for name, items in before.items()}
    assert {name: items for name, items in lost.items() if items} == {}


@pytest.mark.parametrize(
    ("version", "module"),
    [(version, module) for version in RELEASED for module in RELEASED[version]["python_names"]],
)
@pytest.mark.filterwarnings("ignore:.* is now :DeprecationWarning")
def test_functions_and_classes_import_and_take_the_same_arguments(version, module):
    imported = import_module(module)
    for name, before in RELEASED[version]["python_names"][module].items():
        now = interface.parameters(attrgetter(name)(imported))
        if name in ("Settings", "Store"):  # These take their arguments by name only.
            assert set(before) - {"data"} <= set(now)  # `**data`, until pydantic builds the class
        else:
            assert now[: len(before)] == before, name


def test_an_old_name_says_what_to_use():
    with pytest.deprecated_call(match="is now pipeline.methods.nights.median"):
        assert import_module("pipeline.methods.alarms.alarm").middle([1, 2, 9]) == 2


@only("0.1.0")
def test_exit_statuses(town, nightflow):
    assert (errors.NightflowError.exit_status, errors.InputError.exit_status) == (1, 2)
    nightflow("run", "--project", town / "inbox", status=2)
    nightflow("n1-test", "--sector", "stepped", "--night", "2025-06-24", cwd=town, status=1)
    (town / "inbox" / "undated.csv").write_text("north;south\n1;2\n3;4\n")
    nightflow("run", "--no-html", "--project", town, status=3)


def test_flow_names_and_parameters():
    from flows.served import backfill, nightly_run, recalculate_ell

    flows = nightly_run, recalculate_ell, backfill
    assert {flow.name: list(flow.parameters.properties) for flow in flows} == {
        "nightflow-run": ["project"],
        "nightflow-ell": ["project"],
        "nightflow-backfill": ["project", "first_day", "last_day", "sectors"],
    }


@only("0.1.0")
def test_the_webhooks_fields(town, nightflow, chat):
    with (town / "nightflow.toml").open("a") as settings:
        settings.write(f'[webhook]\nurl = "{chat.url}"\n')
    with (town / "channels.csv").open("a") as channels:
        channels.write("mute,,monitor,m\n")
    (town / "inbox" / "undated.csv").write_text("north;south\n1;2\n3;4\n")
    nightflow("run", "--no-html", "--project", town, status=3)
    (town / "sectors.csv").write_text("sector,connections,mains_km\nNorth,many,20\n")
    nightflow("run", "--project", town, status=2)

    assert all({"text", "utility", "simulated", "events"} <= set(post) for post in chat.posts)
    for event, released in {
        "alarm": {"sector", "kind", "started_on", "raised_on", "cleared_on", "flow_m3h"},
        "silent_logger": {"channel", "sectors", "last_day"},
        "rejected_file": {"file", "reason"},
        "no_new_data": {"last_day"},
        "failed_run": {"command", "status", "at", "error"},
    }.items():
        assert released <= set(chat.events(event)[0]), event
