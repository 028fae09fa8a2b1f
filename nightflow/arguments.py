"""What an analyst passes, checked and turned into what the methods take."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray
from pydantic import BaseModel, ValidationError

from pipeline.errors import InputError, did_you_mean
from pipeline.message import joined, msg
from pipeline.project.sectors import Sector
from pipeline.tabular.validation import as_sentence, fault_in_words

Model = TypeVar("Model", bound=BaseModel)


def checked(model: type[Model], values: Mapping[str, Any]) -> Model:
    """Keyword arguments as settings or as a row of a register, within the same limits."""
    for name in values.keys() - model.model_fields.keys():
        raise InputError(
            msg("There is no argument or setting '{name}'.", name=name)
            + did_you_mean(name, model.model_fields)
        )
    try:
        return model.model_validate(values)
    except ValidationError as error:
        faults = (
            ".".join(map(str, fault["loc"])) + ": " + as_sentence(fault_in_words(fault))
            for fault in error.errors()
        )
        raise InputError(joined(faults)) from None


def sectors(**cells: Any) -> list[Sector]:
    """Rows of sectors.csv from its columns. A single value stands for every row."""
    columns = {name: _series(cell).to_list() for name, cell in cells.items() if np.ndim(cell)}
    count = max(map(len, columns.values()), default=1)
    for name, column in columns.items():
        if len(column) != count or not count:
            raise InputError(
                msg(
                    "`{name}` has {count:,} values, and should have {expected:,}.",
                    name=name,
                    count=len(column),
                    expected=count or 1,
                )
            )
    rows = (cells | {name: column[i] for name, column in columns.items()} for i in range(count))
    return [
        checked(
            Sector,
            {"connections": None, "mains_km": None}
            | {name: None if cell != cell else cell for name, cell in row.items()}  # NaN is empty.
            | {"sector": str(number)},
        )
        for number, row in enumerate(rows, 1)
    ]


def numbers(name: str, values: Any, count: int) -> NDArray[np.float64]:
    """`count` numbers, NaN where one is missing. A single number stands for all."""
    try:
        column = np.full(count, values, float) if np.ndim(values) == 0 else _series(values)
        found = np.array(pl.Series(column).cast(pl.Float64), float)
    except (TypeError, ValueError, pl.exceptions.PolarsError):
        raise InputError(msg("`{name}` should hold numbers.", name=name)) from None
    if len(found) != count:
        raise InputError(
            msg(
                "`{name}` has {count:,} values, and should have {expected:,}.",
                name=name,
                count=len(found),
                expected=count,
            )
        )
    return np.where(np.isinf(found), np.nan, found)


def days(name: str, values: Any) -> list[date]:
    found = _times(name, values).dt.date()
    _refuse_repeats(name, found)
    return found.to_list()


def instants_s(name: str, values: Any, timezone: str) -> NDArray[np.int64]:
    """Seconds since 1970. Times with no zone are on the clock of `timezone`, and those of the
    hour that repeats in autumn must be in the order in which they came.
    """
    times = _times(name, values)
    if getattr(times.dtype, "time_zone", None) is None:
        wall = pl.col("wall")
        is_second_pass = (wall <= wall.shift().cum_max().over(wall.dt.date())).fill_null(False)
        which = pl.when(is_second_pass).then(pl.lit("latest")).otherwise(pl.lit("earliest"))
        zoned = wall.dt.replace_time_zone(timezone, ambiguous=which, non_existent="null")
        walls, times = times, times.to_frame("wall").select(zoned).to_series()
        if times.has_nulls():
            skipped = walls.filter(times.is_null())[0]
            raise InputError(
                msg(
                    "{timezone} skipped {time}. If the logger never changes its clock, give the "
                    "times with their offset.",
                    timezone=timezone,
                    time=skipped,
                )
            )
    _refuse_repeats(name, times)
    return times.dt.epoch("s").to_numpy()


def _series(values: Any) -> pl.Series:
    if type(values).__module__.startswith("pandas"):
        return pl.Series(values)
    if isinstance(values, pl.Series):
        return values
    if isinstance(values, np.ndarray) and values.dtype.kind in "Mf":
        return pl.Series(values.astype("datetime64[us]") if values.dtype.kind == "M" else values)
    items = [item.item() if isinstance(item, np.generic) else item for item in values]
    is_numeric = all(isinstance(item, int | float | None) for item in items)
    return pl.Series(items, dtype=pl.Float64 if is_numeric else None)


def _times(name: str, values: Any) -> pl.Series:
    """Text must be ISO: 02/03 could be either of two days."""
    not_times = msg(
        "`{name}` should hold dates or times, none missing. Write text as 2025-03-14 or "
        "2025-03-14 01:30.",
        name=name,
    )
    try:
        times = _series(values)
        if times.dtype == pl.String:
            times = pl.Series([datetime.fromisoformat(text) for text in times])
    except (TypeError, ValueError, pl.exceptions.PolarsError):
        raise InputError(not_times) from None
    if times.dtype not in (pl.Date, pl.Datetime) or times.has_nulls() or times.is_empty():
        raise InputError(not_times)
    return times.cast(pl.Datetime("us")) if times.dtype == pl.Date else times


def _refuse_repeats(name: str, times: pl.Series) -> None:
    if len(repeated := times.filter(times.is_duplicated())):
        raise InputError(
            msg(
                "`{name}` has {time} more than once. Give one series at a time.",
                name=name,
                time=repeated[0],
            )
        )
