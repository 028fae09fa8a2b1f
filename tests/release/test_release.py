"""What a release offered is still there, and a store that it wrote opens whole.

0.1.0.tar.xz is a simulated project after 0.1.0's run, backfill, step-test and n1-test.
0.1.0.json is what `tests.release.interface` printed for that release.
"""

import json
import shutil
import tarfile
from importlib import import_module
from pathlib import Path

import duckdb
import pytest

from pipeline import errors
from pipeline.store.connection import connect
from pipeline.store.schema import bring_up_to_date
from tests.release import interface

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "0.1.0.json").read_text(encoding="utf-8"))
NOT_IN_PARQUET = {"readings", "superseded"}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(HERE / "0.1.0.tar.xz") as archive:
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


def test_every_row_of_every_view_survives_the_migrations(town, old_store, old_views):
    for view in ("readings", "alarms", "nrr_history", "ell_history", "step_tests", "n1_tests"):
        assert len(old_store.view(view)) > 0
    with connect(town / "nightflow.duckdb") as store:
        bring_up_to_date(store)
    with duckdb.connect(town / "nightflow.duckdb", read_only=True) as store:
        for view, columns in old_views.items():
            assert list(types_of(store.view(view)).items())[: len(columns)] == [*columns.items()]
            assert rows(store, view, columns).equals(rows(old_store, view, columns)), view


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
    for view in old_views.keys() - NOT_IN_PARQUET:
        parquet = duckdb.read_parquet(str(town / "reports" / "latest" / f"{view}.parquet"))
        assert old_views[view].items() <= types_of(parquet).items(), view


@pytest.mark.parametrize("part", ["commands", "settings", "registers"])
def test_flags_settings_and_register_columns_are_still_there(part):
    now = getattr(interface, part)()
    lost = {name: set(items) - set(now[name]) for name, items in RELEASED[part].items()}
    assert {name: items for name, items in lost.items() if items} == {}


@pytest.mark.parametrize("module", RELEASED["python_names"])
def test_functions_and_classes_import_and_take_the_same_arguments(module):
    imported = import_module(module)
    for name, before in RELEASED["python_names"][module].items():
        now = interface.parameters(getattr(imported, name))
        if name in ("Settings", "Store"):  # These take their arguments by name only.
            assert set(before) - {"data"} <= set(now)  # `**data`, until pydantic builds the class
        else:
            assert now[: len(before)] == before, name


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
