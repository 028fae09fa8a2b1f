"""Whatever is done to a project, in whatever order, its store has the readings of a plain record.

The record is every content that a run has seen, oldest first, as a dictionary of its readings.
"""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from random import Random

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from pipeline.project.dismissed import write_dismissed
from pipeline.project.folder import load_project
from pipeline.steps.context import Job, in_turn
from pipeline.steps.dismiss import rows_to_add, rows_to_remove
from pipeline.steps.ingest.step import take_in_exports
from pipeline.steps.pull import pull_sources
from pipeline.steps.registers import store_registers
from pipeline.steps.runner import Hooks, Run
from tests.flows.small_utility import query
from tests.small_utility import write_project

START = datetime(2025, 1, 6)
STEP_H = 2
DAY = 24 // STEP_H
CHANNELS = "channel,sector,role,unit\nq,A,inflow,m3/h\nFT,A,monitor,m3/h\nPT,A,monitor,m\n"
SOURCE = """[[sources]]
name = "scada"
url = "sqlite:///scada.db"
overlap_days = 30
query = "SELECT tag, ts, value FROM samples WHERE ts >= :since {}"
"""
NAMES = st.sampled_from(["north.csv", "week.csv", "old/month.csv"])
TAGS = st.sampled_from(["FT", "PT"])
PICK = st.integers(0, 99)


def stamp(number):
    return str(START + timedelta(hours=STEP_H * number))


@dataclass(eq=False)
class Content:
    name: str
    text: str
    readings: dict[int, float]


def in_use(contents):
    """As the manual has it: each export replaces the values of the one before, unless that one
    has another name, starts no earlier and ends later."""
    holders = {}
    for new in contents:
        for number in new.readings:
            old = holders.get(number, new)
            starts_no_earlier = min(old.readings) >= min(new.readings)
            ends_later = max(old.readings) > max(new.readings)
            if not (old.name != new.name and starts_no_earlier and ends_later):
                holders[number] = new
    return {("q", stamp(number)): held.readings[number] for number, held in holders.items()}


class Utility(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.clock = count(1_740_000_000, 60)
        self.inbox, self.history, self.dismissed = {}, [], set()
        self.stored, self.backed_up, self.lost = set(), set(), set()
        self.samples, self.pulled, self.tags, self.days = {}, {}, ["FT", "PT"], 0
        self.narrow("")

    def teardown(self):
        shutil.rmtree(self.folder)

    def narrow(self, condition):
        write_project(self.folder, CHANNELS, settings=SOURCE.format(condition))

    def sql(self, statement, *rows):
        with closing(sqlite3.connect(self.folder / "scada.db")) as database, database:
            database.executemany(statement, rows) if rows else database.execute(statement)

    def night(self, command="run", pulls=False):
        """The steps as far as the readings."""
        with Run(Job(self.folder, command, html=False), Hooks(spread=in_turn)) as run:
            run.open(None)
            run.step("registers", store_registers)
            if pulls:
                run.step("pull", pull_sources)
                self.pulled |= {k: v for k, v in self.samples.items() if k[0] in self.tags}
            run.step("ingest", take_in_exports)
            outcome = run.publish()
        self.backed_up = set(self.stored)
        self.stored |= set(self.inbox.values())
        if command == "rebuild":
            self.stored |= self.lost
            self.backed_up, self.lost = set(self.stored), set()
        used = [c for c in self.history if c in self.stored and c.text not in self.dismissed]
        rows = query(self.folder, "SELECT channel, timezone('UTC', ts)::TEXT, raw FROM readings")
        assert sorted(rows) == sorted((*k, v) for k, v in (in_use(used) | self.pulled).items())
        assert set(outcome.rejected) == {
            c.name for c in self.inbox.values() if not c.readings and c.text not in self.dismissed
        }

    def write(self, name, text, readings):
        path, seconds = self.folder / "inbox" / name, next(self.clock)
        path.parent.mkdir(exist_ok=True)
        text = f"# Export {seconds}\n{text}"
        path.write_text(text)
        os.utime(path, (seconds, seconds))
        self.inbox[name] = Content(name, text, readings)
        self.history.append(self.inbox[name])
        self.night()

    @initialize()
    def start(self):
        self.sql("CREATE TABLE samples (tag TEXT, ts TEXT, value REAL)")
        self.source_logs_a_day(Random(0))

    @rule(
        name=NAMES,
        first=st.sampled_from([0, 0, 5, DAY, 2 * DAY]),
        length=st.sampled_from([4, DAY, 2 * DAY, 3 * DAY]),
        every=st.sampled_from([1, 1, 2]),
        corrected=st.sets(st.integers(0, 2 * DAY), max_size=3),
        order=st.sampled_from(["oldest first", "newest first", "shuffled", "some late"]),
    )
    def deliver_or_overwrite(self, name, first, length, every, corrected, order):
        numbers = list(range(first, first + length, every))
        readings = {n: 10.25 + n + 100 * len(self.history) * (n in corrected) for n in numbers}
        if order == "newest first":
            numbers.reverse()
        elif order == "shuffled":
            Random(len(self.history)).shuffle(numbers)
        elif order == "some late":
            last_day = numbers[-1] // DAY * DAY
            numbers.sort(key=lambda n: n in (last_day + 1, last_day + 2))
        lines = "".join(f"{stamp(n)},{readings[n]}\n" for n in numbers)
        self.write(name, f"time,q\n{lines}", readings)

    @rule(name=NAMES)
    def deliver_an_error_text(self, name):
        self.write(name, "The logger did not answer.\n", {})

    @precondition(lambda self: self.inbox)
    @rule(pick=PICK)
    def remove_a_file(self, pick):
        name = sorted(self.inbox)[pick % len(self.inbox)]
        (self.folder / "inbox" / name).unlink()
        del self.inbox[name]
        self.night()

    @precondition(lambda self: self.stored)
    @rule(pick=PICK, earlier=st.sampled_from([False, False, True]))
    def dismiss(self, pick, earlier):
        name = [c.name for c in self.history if c in self.stored][pick % len(self.stored)]
        own = [c.text for c in self.history if c in self.stored and c.name == name]
        earlier = earlier and len(own) > 1
        self.dismissed.update(own[:-1] if earlier else own[-1:])
        project = load_project(self.folder)
        added = rows_to_add(project, [name], False, earlier)
        write_dismissed(self.folder, [*project.dismissed, *added])
        self.night()

    @precondition(lambda self: self.dismissed)
    @rule(pick=PICK)
    def undo(self, pick):
        name = [c.name for c in self.history if c.text in self.dismissed][
            pick % len(self.dismissed)
        ]
        self.dismissed -= {c.text for c in self.history if c.name == name}
        project = load_project(self.folder)
        removed = rows_to_remove(project, [name], False)
        write_dismissed(self.folder, [row for row in project.dismissed if row not in removed])
        self.night()

    @rule(chance=st.randoms(use_true_random=False))
    def source_logs_a_day(self, chance):
        """The night's rows are written last."""
        numbers = sorted(range(self.days * DAY, (self.days + 1) * DAY), key=lambda n: n % DAY < 2)
        rows = [(tag, stamp(n), 20.125 + n) for n in numbers for tag in ("FT", "PT")]
        if chance.random() < 0.3:
            Random(self.days).shuffle(rows)
        self.sql("INSERT INTO samples VALUES (?, ?, ?)", *rows)
        self.samples |= {(tag, ts): value for tag, ts, value in rows}
        self.days += 1
        self.night(pulls=True)

    @rule(tag=TAGS, pick=PICK, how=st.sampled_from(["correct", "delete", "null", "purge"]))
    def source_changes_its_rows(self, tag, pick, how):
        key = tag, stamp(pick % (self.days * DAY))
        where = "ts <= ?2 AND ?1 = ?1" if how == "purge" else "tag = ?1 AND ts = ?2"
        self.sql(f"DELETE FROM samples WHERE {where}", key)
        self.samples = {
            k: v
            for k, v in self.samples.items()
            if not (k[1] <= key[1] if how == "purge" else k == key)
        }
        if how == "correct":
            self.samples[key] = next(self.clock) % 9973 + 0.5
        if how in ("correct", "null"):
            self.sql("INSERT INTO samples VALUES (?, ?, ?)", (*key, self.samples.get(key)))
        self.night(pulls=True)

    @rule(retires=st.booleans())
    def change_the_query(self, retires):
        self.narrow("AND tag <> 'PT'" * retires)
        self.tags = ["FT"] if retires else ["FT", "PT"]
        self.night(pulls=True)

    @rule(command=st.sampled_from(["run", "rebuild"]))
    def delete_the_store(self, command):
        """Its backup is one run older."""
        (self.folder / "nightflow.duckdb").unlink()
        self.lost, self.stored = self.lost | self.backed_up, set()
        self.night(command)

    @rule()
    def rebuild(self):
        self.night("rebuild")


def test_the_store_has_the_readings_of_a_plain_record():
    """For a longer search: NIGHTFLOW_TEST_STORIES=500, which is not seeded."""
    stories = os.environ.get("NIGHTFLOW_TEST_STORIES")
    run_state_machine_as_test(
        Utility,
        settings=settings(
            max_examples=int(stories or 4),
            stateful_step_count=20,
            derandomize=not stories,
            deadline=None,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )
