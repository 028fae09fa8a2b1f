"""Rows of a register that hold for a time: the columns `from` and `to`."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import Self, TypeVar

from pydantic import AliasChoices, Field, model_validator

from pipeline.message import msg
from pipeline.tabular.records import Record

Span = tuple[date, date]


class Dated(Record):
    valid_from: date | None = Field(
        None,
        validation_alias=AliasChoices("from", "desde", "valid_from"),
        description="The first day on which the row holds.",
    )
    valid_to: date | None = Field(
        None,
        validation_alias=AliasChoices("to", "hasta", "valid_to"),
        description="The last day on which it holds.",
    )

    @property
    def span(self) -> Span:
        return self.valid_from or date.min, self.valid_to or date.max

    def holds_on(self, day: date) -> bool:
        return self.span[0] <= day <= self.span[1]

    def overlaps(self, other: "Dated") -> bool:
        return self.span[0] <= other.span[1] and other.span[0] <= self.span[1]

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.span[1] < self.span[0]:
            raise ValueError(msg("`to` is before `from`"))
        return self


Row = TypeVar("Row", bound=Dated)


def nearest_row(rows: Sequence[Row], day: date) -> Row:
    """The row of the day, or else the last before it, or the first. The rows are in order."""
    return next((row for row in reversed(rows) if row.span[0] <= day), rows[0])


def change_days(rows: Iterable[Dated]) -> list[date]:
    """The days on which a row starts or stops holding."""
    starts = (
        day for row in rows for day in (row.valid_from, row.valid_to and _after(row.valid_to))
    )
    return sorted(set(filter(None, starts)))


def spans_between(days: Sequence[date]) -> list[Span]:
    """All of time, cut at each of the days."""
    ends = [day - timedelta(days=1) for day in days]
    return list(zip([date.min, *days], [*ends, date.max], strict=True))


def _after(day: date) -> date | None:
    return day + timedelta(days=1) if day < date.max else None
