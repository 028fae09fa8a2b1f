"""The analysts' queries, on planted rows whose answers are worked out by hand."""

import subprocess
from datetime import date, datetime

import pytest

from pipeline.resources import resource
from pipeline.store.connection import connect
from pipeline.store.schema import bring_up_to_date, views

EXAMPLES = {path.stem: path for path in sorted(resource("sql/examples").glob("*.sql"))}
LAST_DAY = "DATE '2025-06-30'"  # A Monday.
EVERY_DAY = f"(SELECT {LAST_DAY} - n::INTEGER AS day, n AS ago FROM range(500) AS days(n))"

# For each query: the rows of the views that it reads, and its answer.
CASES = {
    "01_surveys_due": (
        {
            "plan": """FROM (VALUES ('B', 2, -90, 500, 100), ('A', 1, 30, 900, 250),
                ('later', 3, -91, 400, 70), ('unknown', 4, NULL, NULL, 10))
                AS t(sector, rank, days_overdue, recoverable_money, survey_cost)"""
        },
        [("A", None, 30, 900, 250, 250, None), ("B", None, -90, 500, 100, 350, None)],
    ),
    "02_night_flow_this_week": (
        {
            "daily": f"""SELECT sector, day,
                if(ago < 7 AND sector = 'cut', 'stuck', 'ok') AS status,
                CASE WHEN ago = 2 OR ago > 34 THEN 99 WHEN ago < 7 THEN 13 ELSE 10 END AS mnf_m3h
                FROM {EVERY_DAY}, (VALUES ('A'), ('cut')) AS t(sector)"""
        },
        [("A", 7, 13, 10, 3), ("cut", 0, None, 10, None)],
    ),
    "03_open_alarms": (
        {
            "daily": f"SELECT {LAST_DAY} AS day",
            "alarms": """FROM (VALUES ('A', 'burst', '2025-06-21', NULL, 5, 1200, 480),
                ('B', 'burst', '2025-06-01', '2025-06-05', 9, 900, 360))
                AS t(sector, kind, started_on, cleared_on, flow_m3h, lost_m3, lost_money)""",
        },
        [("A", "burst", date(2025, 6, 21), 10, 5, 1200, 480)],
    ),
    "04_monthly_leakage": (
        {
            "daily": f"""SELECT 'A' AS sector, day, if(ago < 10, NULL, 100) AS leak_m3,
                if(ago = 20, NULL, 400) AS inflow_m3 FROM {EVERY_DAY} WHERE ago < 32"""
        },
        [("A", date(2025, 5, 1), 2, 2, 200, 25), ("A", date(2025, 6, 1), 30, 20, 3000, 25)],
    ),
    "05_year_on_year": (
        {
            "daily": f"""SELECT 'A' AS sector, day, CASE WHEN day >= '2025-04-01' THEN 80
                WHEN day BETWEEN '2024-04-02' AND '2024-07-01' THEN 110 ELSE 999 END AS leak_m3
                FROM {EVERY_DAY}"""
        },
        [("A", 110, 80, -30)],
    ),
    "06_survey_payback": (
        {
            "interventions": """FROM (VALUES ('A', DATE '2024-03-01', 'survey', 200 / 24, 5000, 50),
                ('A', '2024-06-01', 'repair', 2, 0, 0), ('A', '2025-03-01', 'survey', -4 / 24, 5000,
                NULL))
                AS t(sector, day, kind, saved_m3h, cost_money, payback_days)""",
        },
        [("A", date(2024, 3, 1), 200, 5000, 50), ("A", date(2025, 3, 1), -4, 5000, None)],
    ),
    "07_burst_run_times": (
        {
            "alarms": """SELECT kind, cleared_by, DATE '2025-01-01' AS started_on, 100 AS lost_m3,
                started_on + 2 AS raised_on, started_on + days AS cleared_on
                FROM (VALUES ('burst', 'repair', 4), ('burst', 'flow_returned', 6),
                    ('burst', 'repair', 30), ('burst', 'new_normal', 90), ('burst', NULL, NULL),
                    ('creep', 'repair', 200)) AS t(kind, cleared_by, days)"""
        },
        [(2025, 3, 2, 6, 30, 300)],
    ),
    "08_loggers_to_visit": (
        {
            "channels": """SELECT *, '2025-06-30' AS last_ts FROM (VALUES ('mute', 'A', true),
                ('boundary', 'A', false), ('boundary', 'B', false), ('good', 'B', false))
                AS t(channel, sector, is_silent)""",
            "readings": """FROM (VALUES ('boundary', '2025-06-20', 'stuck'),
                ('boundary', '2025-06-21', 'stuck'), ('boundary', '2025-06-22', 'spike'),
                ('good', '2025-05-01', 'spike'), ('good', '2025-06-20', 'supply_cut'),
                ('good', '2025-06-21', NULL)) AS t(channel, ts, flag)""",
        },
        [("mute", True, None, 0, None), ("boundary", False, None, 3, "spike, stuck")],
    ),
    "09_one_night": (
        {
            "utility": "SELECT 'Europe/Madrid' AS timezone",
            "daily": "SELECT 'A' AS sector, '2024-10-27' AS day, 'ok' AS status",
            "channels": "SELECT 'A' AS sector, 'Q' AS channel",
            "readings": """SELECT 'Q' AS channel, n AS value,
                TIMESTAMPTZ '2024-10-26 21:00:00+00' + to_hours(n) AS ts FROM range(12) AS t(n)""",
        },
        [  # The clocks went back that night.
            ("A", datetime(2024, 10, 27, hour), "Q", None, value, None, None, None)
            for value, hour in enumerate([0, 1, 2, 2, 3, 4, 5], start=1)
        ],
    ),
    "10_weekend_nights": (
        {
            "daily": f"""SELECT 'A' AS sector, day, 'ok' AS status,
                if(dayname(day) LIKE 'S%', 7, 10) AS mnf_m3h FROM {EVERY_DAY}"""
        },
        [("A", 10, 7, -3)],
    ),
    "11_five_metres_less": (
        {
            "ell": """SELECT *, 10000 AS carl_m3, 0.5 AS water_per_m3
                FROM (VALUES ('A', 50, 1), ('B', 50, 2), ('C', NULL, 1))
                AS t(sector, pressure_m, n1)"""
        },
        [("B", 50, 2, 10000, 1900, 950), ("A", 50, 1, 10000, 1000, 500)],
    ),
    "12_what_to_measure": (
        {
            "inputs": """FROM (VALUES ('A', 'icf', 1, 'default', 'assumed'),
                ('A', 'pressure_m', 40, 'measured', 'measured'))
                AS t(sector, input, value, source, basis)""",
            "uncertainty": """FROM (VALUES ('A', 'icf', 900, 600), ('A', 'pressure_m', 100, 2000))
                AS t(sector, input, ell_at_low_m3, ell_at_high_m3)""",
        },
        [("A", "icf", 1, "default", 300)],
    ),
    "13_balance_against_night_flows": (
        {
            "balance": """SELECT *, 12 AS months, 1000 AS input_m3,
                real_losses_m3 - night_flow_losses_m3 AS gap_m3
                FROM (VALUES ('A', 300, 250), ('B', 100, 300), ('unlogged', 100, NULL))
                AS t(sector, real_losses_m3, night_flow_losses_m3)"""
        },
        [("B", 12, 100, 300, -20), ("A", 12, 300, 250, 5)],
    ),
    "14_utility_history": (
        {
            "ell_history": """FROM (VALUES ('2025-05-30', 1, 1, 1, []),
                ('2025-05-31', 900, 500, 100, []), ('2025-05-31', 300, 400, 300, []),
                ('2025-05-31', NULL, 70, 50, []), ('2025-05-31', 9000, 10, 10, ['not_plausible']))
                AS t(as_of, carl_m3, ell_m3, uarl_m3, cautions)"""
        },
        [(date(2025, 5, 31), 2, 1200, 900, 3)],
    ),
}


@pytest.fixture(scope="module")
def store():
    """Empty tables with the names, columns and types of the views."""
    with connect(None) as connection:
        bring_up_to_date(connection)
        connection.execute("ATTACH ':memory:' AS planted")
        for name in views():
            connection.execute(f"CREATE TABLE planted.{name} AS FROM {name} LIMIT 0")
        connection.execute("USE planted")
        yield connection


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_gives_the_answer_to_its_question(store, name):
    rows, answer = CASES[name]
    store.begin()
    try:
        for view, select in rows.items():
            store.execute(f"INSERT INTO {view} BY NAME {select}")
        assert store.sql(EXAMPLES[name].read_text(encoding="utf-8")).fetchall() == answer
    finally:
        store.rollback()


@pytest.fixture(scope="module")
def demo_row_counts(demo_project):
    with connect(demo_project / "nightflow.duckdb", read_only=True) as demo:
        return [len(demo.sql(path.read_text("utf-8")).fetchall()) for path in EXAMPLES.values()]


def test_every_example_finds_something_in_the_demo(demo_row_counts):
    assert [name for name, rows in zip(EXAMPLES, demo_row_counts, strict=True) if not rows] == []


def test_the_examples_run_in_duckdb_1_1(demo_project, demo_row_counts, old_duckdb_python):
    script = """
import sys, duckdb
store = duckdb.connect(sys.argv[1], read_only=True)
for path in sys.argv[2:]:
    print(len(store.sql(open(path, encoding="utf-8").read()).fetchall()))
"""
    arguments = [demo_project / "nightflow.duckdb", *EXAMPLES.values()]
    printed = subprocess.check_output([old_duckdb_python, "-c", script, *arguments], text=True)
    assert list(map(int, printed.split())) == demo_row_counts
