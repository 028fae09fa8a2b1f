"""What the report is made from: rows of the store's views, by the name of their query."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from pipeline.project.settings import Settings

Row = dict[str, Any]
Tables = Mapping[str, list[Row]]


@dataclass(frozen=True)
class Content:
    settings: Settings
    as_of: date
    utility: Tables
    """The tables of the whole utility."""
    sectors: Tables
    """The tables that have a column `sector`."""


def by_sector(tables: Tables, sectors: Iterable[str]) -> dict[str, Tables]:
    """Each sector's own rows of every table, in their order."""
    groups: dict[str, dict[str, list[Row]]] = {name: defaultdict(list) for name in tables}
    for name, rows in tables.items():
        for row in rows:
            groups[name][row["sector"]].append(row)
    return {sector: {name: groups[name][sector] for name in tables} for sector in sectors}


def pick(row: Row, *columns: str) -> Row:
    return {column: row[column] for column in columns}
