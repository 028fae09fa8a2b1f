"""What the report is made from: rows of the store's views, by the name of their query."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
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
    warnings: Sequence[str]
    project_folder: Path


def by_sector(tables: Tables, sectors: Iterable[str]) -> dict[str, Tables]:
    """Each sector's own rows of every table, in their order."""
    groups: dict[str, dict[str, list[Row]]] = {name: defaultdict(list) for name in tables}
    for name, rows in tables.items():
        for row in rows:
            groups[name][row["sector"]].append(row)
    return {sector: {name: groups[name][sector] for name in tables} for sector in sectors}


def known_columns(rows: Sequence[Row], names: Iterable[str]) -> dict[str, bool]:
    """Those of the columns that have a value in some row, and whether each is text."""
    firsts = {name: next((r[name] for r in rows if r[name] is not None), None) for name in names}
    return {name: isinstance(first, str) for name, first in firsts.items() if first is not None}


def pick(row: Row, *columns: str) -> Row:
    return {column: row[column] for column in columns}
