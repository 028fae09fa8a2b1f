import weakref
from datetime import UTC, date, datetime

import numpy as np
import pytest

from pipeline.store.connection import connect
from pipeline.store.tables import MOST_BOUND_CELLS, insert


def test_a_transaction_does_not_keep_the_arrays_that_were_inserted():
    store = connect(None)
    store.execute("CREATE TABLE numbers (n BIGINT); BEGIN")
    numbers = np.arange(2 * MOST_BOUND_CELLS)
    watched = weakref.ref(numbers)
    insert(store, "numbers", {"n": numbers})
    assert store.execute("SELECT sum(n) FROM numbers").fetchall() == [(numbers.sum(),)]
    del numbers
    assert watched() is None


@pytest.mark.parametrize("count", [2, MOST_BOUND_CELLS])
@pytest.mark.parametrize(
    ("kind", "value", "stored"),
    [
        ("DOUBLE", None, None),
        ("DOUBLE", float("nan"), None),
        ("DATE", None, None),
        ("DATE", date(2025, 3, 1), date(2025, 3, 1)),
        ("TIMESTAMPTZ", *[datetime(2025, 3, 1, 2, tzinfo=UTC)] * 2),
        ("VARCHAR", "054 año", "054 año"),
        ("INTEGER[]", None, None),
        ("INTEGER[]", [], []),
        ("VARCHAR[]", ["a"], ["a"]),
    ],
)
def test_few_rows_and_many_are_stored_alike(count, kind, value, stored):
    store = connect(None)
    store.execute(f"CREATE TABLE things (n INTEGER, thing {kind})")
    insert(store, "things", [{"n": n, "thing": value if n else None} for n in range(count)])
    query = "SELECT DISTINCT n > 0, thing FROM things ORDER BY 1"
    assert store.execute(query).fetchall() == [(False, None), (True, stored)]
