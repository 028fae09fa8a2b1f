"""A project's folder, to run and to query."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.errors import InputError, did_you_mean
from pipeline.message import msg

if TYPE_CHECKING:
    import polars as pl

    from pipeline.steps.context import Job
    from pipeline.steps.run_log import Outcome


def open_project(folder: str | Path) -> Project:
    """The project in `folder`. Faults in its settings or registers raise InputError."""
    from pipeline.project.folder import load_project

    return Project(load_project(Path(folder)).folder)


@dataclass(frozen=True)
class Project:
    """Each call reads the files afresh and closes the store, so it never blocks a night's run."""

    folder: Path

    def run(self, *, html: bool = True, parallel: bool = False) -> Outcome:
        """Take in what is new and bring every result up to date, as `nightflow run` does.

        The outcome has `as_of`, `counts`, `warnings` and `rejected`. `parallel` uses several
        processes, so a script that asks for it needs `if __name__ == "__main__":`.
        """
        from pipeline.steps.context import Job

        return _run(Job(self.folder, "run", html), parallel)

    def backfill(
        self,
        first_day: date | str,
        last_day: date | str,
        sectors: Sequence[str] = (),
        *,
        parallel: bool = False,
    ) -> Outcome:
        """Recompute a period, with the NRR and ELL at each month's end. No sectors means all."""
        from nightflow.arguments import days
        from pipeline.steps.context import Job

        (first,), (last,) = days("first_day", [first_day]), days("last_day", [last_day])
        if last < first:
            raise InputError(
                msg(
                    "last_day ({last_day}) is before first_day ({first_day}).",
                    last_day=last,
                    first_day=first,
                )
            )
        names = (sectors,) if isinstance(sectors, str) else tuple(sectors)
        return _run(Job(self.folder, "backfill", None, first, last, names), parallel)

    def tables(self) -> list[str]:
        """The names of the store's views, and of any tables of your own in it."""
        return self.query("SHOW TABLES")["name"].to_list()

    def table(self, name: str) -> pl.DataFrame:
        """A whole view, such as `daily`, `nrr`, `ell`, `plan` or `alarms`."""
        from pipeline.store.connection import identifier

        if name not in (names := self.tables()):
            raise InputError(
                msg("The store has no view '{name}'.", name=name) + did_you_mean(name, names)
            )
        return self.query(f"FROM {identifier(name)}")

    def query(self, sql: str, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> pl.DataFrame:
        """The answer to one SELECT. `parameters` take the places of `?` or `$name`."""
        from pipeline.project.settings_file import read_settings
        from pipeline.store.access import open_to_read
        from pipeline.store.query import query_frame

        with closing(open_to_read(self.folder, read_settings(self.folder))) as store:
            return query_frame(store, sql, parameters)


def _run(job: Job, parallel: bool) -> Outcome:
    from flows.night import run_job
    from pipeline.steps.context import in_turn
    from pipeline.steps.runner import Hooks

    return run_job(job, Hooks(spread=None if parallel else in_turn))
