"""A database's rows as one CSV file a day. The last few days are fetched again."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import URL, DateTime, Engine, NullPool, bindparam, create_engine, make_url, text

from pipeline.errors import NightflowError
from pipeline.message import msg
from pipeline.sources.fetch import Fetch, missing_extra

CHUNK_ROWS = 20_000
BEGINNING = date(1900, 1, 2)
DRIVERS = {"postgresql": "psycopg", "mysql": "pymysql", "mssql": "pyodbc", "oracle": "oracledb"}
ALIASES = {"postgres": "postgresql", "mariadb": "mysql"}
Chunk = tuple[list[str], Sequence[Sequence[Any]]]


def fetch_rows(fetch: Fetch) -> Iterator[Path]:
    """Each day's file that is new or has changed. None lands before all rows have come."""
    source = fetch.source
    asked, note = f"{source.url}\n{source.query}", fetch.folder / ".query"
    is_same = note.exists() and note.read_bytes() == asked.encode()
    first_day = _first_day(fetch) if is_same and not fetch.everything else BEGINNING
    # A day earlier still, since the database may read :since on another clock.
    since = datetime.combine(first_day - timedelta(days=1), time())
    place, zone = None, ZoneInfo(fetch.timezone)
    for columns, rows in fetch.in_time(partial(_chunks, _engine(fetch), source.query or "", since)):
        place = _time_column(columns, rows, source.time_column) if place is None else place
        for day, of_day in _by_day(columns, rows, place, zone).items():
            if day >= first_day:
                _append(fetch.scratch / f"{day}.csv", columns, of_day)
        fetch.advance(len(rows))
    if not any(fetch.scratch.iterdir()) and first_day == BEGINNING:
        raise NightflowError(
            msg("Its query gives no rows. :since is a date and time, not a number.")
        )
    _empty_the_days_that_went(fetch, first_day)
    for path in sorted(fetch.scratch.iterdir()):
        columns, *rows = _rows_of(path)
        rows.sort(key=partial(_time_rank, place or 0, zone))
        target = fetch.folder / path.name
        with suppress(OSError, ValueError):  # A query with no ORDER BY may shuffle the same rows.
            if first_day != BEGINNING and sorted(_rows_of(target)) == sorted([columns, *rows]):
                continue
        path.unlink()
        _append(path, columns, rows)
        yield from fetch.deliver(path, target)
    note.write_bytes(asked.encode())


def _empty_the_days_that_went(fetch: Fetch, first_day: date) -> None:
    """Days before the source's first row, in a pull of everything, were purged and are left."""
    first = min(path.name for path in fetch.scratch.iterdir()) if first_day == BEGINNING else ""
    for path in fetch.folder.glob("????-??-??.csv"):
        if path.name >= max(first, str(first_day)) and not (fetch.scratch / path.name).exists():
            _append(fetch.scratch / path.name, next(iter(_rows_of(path)), []), [])


def _first_day(fetch: Fetch) -> date:
    """Rows from a clock that runs ahead must not make later pulls skip the days before them."""
    today, days = datetime.now(ZoneInfo(fetch.timezone)).date(), []
    for path in fetch.folder.glob("????-??-??.csv"):
        with suppress(ValueError):
            days.append(date.fromisoformat(path.stem))
    last = max((day for day in days if BEGINNING < day <= today), default=None)
    return last - timedelta(days=fetch.source.overlap_days) if last else BEGINNING


def _engine(fetch: Fetch) -> Engine:
    url = make_url(fetch.source.url)
    kind = ALIASES.get(url.get_backend_name(), url.get_backend_name())
    if kind == "sqlite":  # Read-only, or a wrong path would make an empty database.
        path = (fetch.project_folder / (url.database or "")).absolute()
        if not path.is_file():
            raise NightflowError(msg("There is no file {path}.", path=path))
        import sqlite3

        connect = partial(sqlite3.connect, f"{path.as_uri()}?mode=ro", uri=True)
        return create_engine(URL.create("sqlite"), creator=connect, poolclass=NullPool)
    if kind in DRIVERS and "+" not in url.drivername:
        url = url.set(drivername=f"{kind}+{DRIVERS[kind]}")
    try:
        return create_engine(url.set(password=fetch.password), poolclass=NullPool)
    except ImportError:
        if url.get_driver_name() == DRIVERS.get(kind):
            raise missing_extra(kind) from None
        raise


def _chunks(engine: Engine, query: str, since: datetime) -> Iterator[Chunk]:
    """Nothing is committed, so the query cannot change the database."""
    statement = text(re.sub(r":since::", ":since ::", query.strip().rstrip(";")))
    if "since" in statement.compile().params:
        statement = statement.bindparams(bindparam("since", since, DateTime()))
    with engine.connect() as connection:
        result = connection.execution_options(yield_per=CHUNK_ROWS).execute(statement)
        columns = list(result.keys())
        for rows in result.partitions(CHUNK_ROWS):
            yield columns, rows


def _by_day(
    columns: list[str], rows: Sequence[Sequence[Any]], place: int, zone: ZoneInfo
) -> dict[date, list[list[Any]]]:
    """Rows with no time are no readings. Times with a zone go on the utility's clock."""
    days = defaultdict(list)
    for row in map(list, rows):
        if row[place] in (None, ""):
            continue
        if (moment := _moment(row[place])) is None:
            raise NightflowError(
                msg(
                    "Its column '{column}' has '{value}', which is not a time.",
                    column=columns[place],
                    value=str(row[place]),
                )
            )
        if moment.tzinfo:
            row[place] = moment = moment.astimezone(zone)
        days[moment.date()].append(row)
    return days


def _time_column(columns: list[str], rows: Sequence[Sequence[Any]], named: str | None) -> int:
    for place, column in enumerate(columns):
        first = next((row[place] for row in rows if row[place] is not None), None)
        if column.casefold() == named.casefold() if named else _moment(first):
            return place
    raise NightflowError(
        msg(
            "No column of times was found among {names}. Have the query give a "
            "timestamp, and check time_column.",
            names=", ".join(columns),
        )
    )


def _moment(value: object) -> datetime | None:
    if isinstance(value, date):
        return value if isinstance(value, datetime) else datetime.combine(value, time())
    if isinstance(value, str) and value[4:5] == "-":
        with suppress(ValueError):
            return datetime.fromisoformat(value)
    return None


def _append(path: Path, columns: list[str], rows: list[list[Any]]) -> None:
    header = [] if path.exists() else [columns]
    with path.open("a", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([*header, *rows])


def _rows_of(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def _time_rank(place: int, zone: ZoneInfo, row: list[str]) -> float:
    """Times with no zone in the repeated hour rank alike: the query's order tells them apart."""
    moment = datetime.fromisoformat(row[place])
    if moment.tzinfo:
        return moment.timestamp()
    first_s, second_s = (moment.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1))
    if first_s < second_s:
        moment = moment.replace(minute=0, second=0, microsecond=0)
    return moment.replace(tzinfo=UTC).timestamp()
