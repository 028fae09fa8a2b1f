"""Every table and column explains itself, and the page made from that is current."""

import runpy
from pathlib import Path

import pytest

from pipeline.store.connection import connect
from pipeline.store.schema import bring_up_to_date

DOCS = Path(__file__).resolve().parents[2] / "docs"


@pytest.mark.parametrize(
    ("catalogue", "name"),
    [
        ("duckdb_tables()", "table_name"),
        ("duckdb_views()", "view_name"),
        ("duckdb_columns()", "table_name || '.' || column_name"),
    ],
)
def test_everything_in_the_store_has_a_comment(catalogue, name):
    with connect(None) as store:
        bring_up_to_date(store)
        found = store.sql(
            f"SELECT schema_name || '.' || {name}, comment FROM {catalogue} WHERE NOT internal"
        ).fetchall()
    assert found
    assert [name for name, comment in found if not (comment or "").strip()] == []


def test_the_data_dictionary_is_current():
    generator = runpy.run_path(str(DOCS / "make_data_dictionary.py"))
    is_current = generator["PAGE"].read_text(encoding="utf-8") == generator["data_dictionary"]()
    assert is_current, "Run: python docs/make_data_dictionary.py"
