"""What a step is given."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Protocol, TypeVar
from zoneinfo import ZoneInfo

from duckdb import DuckDBPyConnection

from pipeline.project.folder import Project

Item = TypeVar("Item")
Result = TypeVar("Result")
Counts = dict[str, int]


class Spread(Protocol):
    """Maps a function over items, in order, perhaps in other processes or on a cluster.

    The function is a module's top-level one; items and results are picklable. Items are drawn
    lazily, in the caller's thread. `count` is how many there are, to judge if workers will pay.
    """

    def __call__(
        self, function: Callable[[Item], Result], items: Iterable[Item], count: int
    ) -> Iterator[Result]: ...


class Progress(Protocol):
    """Opens a progress bar, and gives the function that advances it by a number of units."""

    def __call__(self, label: str, total: int) -> AbstractContextManager[Callable[[int], None]]: ...


def in_turn(
    function: Callable[[Item], Result], items: Iterable[Item], count: int
) -> Iterator[Result]:
    return map(function, items)


def no_progress(label: str, total: int) -> AbstractContextManager[Callable[[int], None]]:
    return nullcontext(lambda units: None)


@dataclass(frozen=True)
class Context:
    """`store` is the run's private copy, inside a transaction that the runner commits."""

    project: Project
    store: DuckDBPyConnection
    run_id: int = 0
    spread: Spread = in_turn
    progress: Progress = no_progress
    warnings: list[str] = field(default_factory=list)
    """Sentences for the user, shown on stderr and kept with the run."""
    own_errors: list[str] = field(default_factory=list)
    """The warnings that tell of a fault of nightflow's own. They make the run `incomplete`."""
    news: set[str] = field(default_factory=set)
    """The warnings that are printed even if the run before had the like."""

    def tell(self, sentences: Iterable[str]) -> None:
        """Warns of what this very run met, or of what must be said until it is mended."""
        for sentence in sentences:
            self.warnings.append(sentence)
            self.news.add(sentence)

    def broke_down(self, sentence: str) -> None:
        self.own_errors.append(sentence)
        self.tell([sentence])

    @property
    def report_folder(self) -> Path:
        """Where the run writes the reports. It becomes reports/latest when the run succeeds."""
        return self.project.folder / "reports" / ".new" / "latest"


@dataclass(frozen=True)
class Scope:
    """Which results a step makes: those of `sectors`, from what was known on `as_of`."""

    as_of: date
    sectors: Sequence[str]
    is_latest: bool = True
    """False in a backfill's past month: write the history rows only, and no current evidence."""


def latest_scope(context: Context) -> Scope:
    """All sectors, on the last day with readings, or today where there are none."""
    last_day = context.store.sql(
        "SELECT max(last_day) FROM channels WHERE role <> 'customers'"
    ).fetchall()[0][0]
    today = datetime.now(ZoneInfo(context.project.settings.timezone)).date()
    return Scope(last_day or today, list(context.project.sectors))


@dataclass(frozen=True)
class Job:
    folder: Path
    command: str = "run"
    """`run`, `ell`, `backfill`, `rebuild`, or the name of a field test."""
    html: bool | None = None
    """By default `run` writes the pages, and the others renew them if they are there."""
    first_day: date | None = None
    last_day: date | None = None
    sectors: tuple[str, ...] = ()
    """With the two days, what a backfill covers. No sectors means all."""

    @property
    def writes_pages(self) -> bool:
        had_pages = (self.folder / "reports" / "latest" / "index.html").exists()
        return self.command in ("run", "rebuild") or had_pages if self.html is None else self.html
