"""Times in numbers, rewritten as text: serials, epochs, 20250331, a column for each part."""

import re

import numpy as np
import polars as pl

from pipeline.message import msg
from pipeline.methods.units import DAY_S, HOUR_S, MINUTE_S, Floats
from pipeline.readers.grid import Grid
from pipeline.readers.header_words import HOUR, has_word, names_time
from pipeline.readers.job import ReadRequest
from pipeline.tabular.dates import EXCEL_DAYS_TO_1970, EXCEL_SERIALS
from pipeline.tabular.delimited import Row
from pipeline.tabular.names import fold, key_of
from pipeline.tabular.numbers import is_number

_PARTS = {
    "year": "year yr yyyy ano anno annee jahr",
    "month": "month mes mese mois monat",
    "day": "day dd dia giorno jour tag",
    "hour": "hour hh hr hora ora heure stunde",
    "minute": "minute min minuto minutos",
    "second": "second sec segundo secondo seconde sekunde",
}
_COUNTED = {
    key: part
    for part, keys in {
        "day": "doy dayofyear julianday jday diajuliano diadelano",
        "minute": "minutes minuteofday minuteoftheday minofday minutessincemidnight minutodeldia",
        "second": "secondofday secondssincemidnight",
        "half hour": "halfhour settlementperiod",
    }.items()
    for key in keys.split()
}
_ALSO_VALUES = {"data", "hours", "horas", "t"}
_EPOCHS_S = tuple((serial - EXCEL_DAYS_TO_1970) * DAY_S for serial in EXCEL_SERIALS)
_COMPACT_FORMS = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}


def with_times_as_text(grid: Grid, has_dates: bool, job: ReadRequest) -> Grid:
    """Under a header that names a time, since a counter may well pass through 45,000; or else
    where numbers of an epoch's size go up in even steps, as no counter does.
    """
    named = set(map(fold, job.rule.time_columns))
    for index, row in enumerate(grid.head):
        parts = {
            p: n for n, c in enumerate(row) for p, k in _PARTS.items() if key_of(c) in k.split()
        }
        if {"year", "month", "day"} <= set(parts):
            return _parts_joined(grid, index, parts, job)
        if joined := _day_or_clock_counted(grid, index, parts, has_dates, job):
            return joined
        times = [n for n, c in enumerate(row) if fold(c) in named or names_time(c) or c == "t"]
        times = [n for n in times if not (has_dates and key_of(row[n]) in _ALSO_VALUES)]
        for position in times:
            if _has_numbers_below(grid.head, index, position):
                grid = _column_rewritten(grid, position, row[position], job)
        if any(_has_numbers_below(grid.head, index, position) for position in times):
            return grid
    for position in range(0 if has_dates else grid.cells.width):
        if _is_epoch(_numbers(grid.column(position)).drop_nulls().to_numpy()):
            return _column_rewritten(grid, position, "", job)
    return grid


def _is_epoch(numbers: Floats) -> bool:
    """Or a stamp such as 20250314000000."""
    if len(numbers) < 5 or not np.isfinite(numbers).all():
        return False
    if re.fullmatch(r"20[0-6]\d[01]\d[0-3]\d[0-2]\d[0-5]\d(00)?", f"{numbers[0]:.0f}"):
        return len(np.unique(numbers)) > 3
    scales = [10**n for n in (0, 3, 6, 9) if _EPOCHS_S[0] <= numbers.min() / 10**n < _EPOCHS_S[1]]
    steps_s = np.diff(np.unique(np.round(numbers / scales[0] / 10))) * 10 if scales else np.zeros(0)
    usual_s = np.median(steps_s) if len(steps_s) > 2 else 0
    return bool(usual_s >= MINUTE_S and DAY_S % usual_s == 0 and np.mean(steps_s == usual_s) > 0.6)


def _day_or_clock_counted(
    grid: Grid, index: int, parts: dict[str, int], has_dates: bool, job: ReadRequest
) -> Grid | None:
    """A year with the day of the year; or a date with an hour and a minute, or the minute,
    second or half hour of the day.
    """
    counted = {
        _COUNTED[key_of(cell)]: n
        for n, cell in enumerate(grid.head[index])
        if key_of(cell) in _COUNTED
    }
    if "year" in parts and "day" in counted:
        years, days = (
            _numbers(grid.column(n)).cast(pl.Int64, strict=False)
            for n in (parts["year"], counted["day"])
        )
        dates = (
            pl.select(pl.date(pl.lit(years), 1, 1) + pl.duration(days=pl.lit(days - 1)))
            .to_series()
            .dt.to_string("%F")
        )
        grid = grid.with_column(parts["year"], dates.scatter(index, "Date"))
        grid = grid.with_column(counted["day"], grid.column(0).clear(grid.cells.height))
        job.found("times", msg("a column for each part"))
        return with_times_as_text(grid, True, job)
    lengths_s = {"hour": HOUR_S, "minute": MINUTE_S, "second": 1, "half hour": HOUR_S // 2}
    clock = {
        part: n
        for part, n in (parts | counted).items()
        if part in lengths_s and _has_numbers_below(grid.head, index, n)
    }
    if "hour" not in clock and key_of(grid.head[index][clock.get("minute", 0)]) == "min":
        del clock["minute"]  # A day's minimum.
    if not has_dates or set(clock) <= {"hour"}:
        return None
    first, *others = clock.values()
    each = [
        (_numbers(grid.column(n)) - (part == "half hour")) * lengths_s[part]
        for part, n in clock.items()
    ]
    whole = sum(each[1:], each[0]).round().cast(pl.Int64, strict=False)
    grid = grid.with_column(
        first, _joined([whole // 3600, whole // 60 % 60, whole % 60], ":").scatter(index, "Time")
    )
    for n in others:
        grid = grid.with_column(n, grid.column(0).clear(grid.cells.height))
    job.found("times", msg("a column for each part"))
    return grid


def _has_numbers_below(head: list[Row], index: int, position: int) -> bool:
    cells = [row[position] for row in head[index + 1 : index + 12] if row[position]]
    return sum(map(is_number, cells)) > len(cells) / 2


def _numbers(column: pl.Series) -> pl.Series:
    return column.str.strip_chars().str.replace(",", ".").cast(pl.Float64, strict=False)


def _column_rewritten(grid: Grid, position: int, header: str, job: ReadRequest) -> Grid:
    column = grid.column(position)
    numbers = _numbers(column).fill_nan(None)
    if numbers.null_count() == len(numbers):
        return grid
    usual = float(np.median(numbers.drop_nulls().to_numpy()))
    if EXCEL_SERIALS[0] <= usual < EXCEL_SERIALS[1]:
        form, texts = msg("Excel's serial numbers"), _instants(_serial_s(numbers), "")
    elif (compact := _compact(column, usual)) is not None:
        form, texts = msg("digits with no separators"), compact
    elif scales := [10**n for n in (0, 3, 6, 9) if _EPOCHS_S[0] <= usual / 10**n < _EPOCHS_S[1]]:
        form, texts = msg("time since 1970 UTC"), _instants(numbers / scales[0], "Z")
    elif has_word(header, HOUR) and (clocks := _clocks(numbers)) is not None:
        form, texts = msg("the hour as a number"), clocks
    else:
        return grid
    job.found("times", form)
    return grid.with_column(position, texts.fill_null(column))


def _serial_s(serials: pl.Series) -> pl.Series:
    """Serials printed with few decimals miss their minute by some seconds."""
    seconds = (serials - EXCEL_DAYS_TO_1970) * DAY_S
    minutes = (seconds / 60).round() * 60
    error_s = 44 if (serials == serials.round(3)).all() else 4.4
    is_coarse = ((seconds - minutes).abs() <= error_s).all() and (serials == serials.round(5)).all()
    return minutes if is_coarse else seconds


def _instants(seconds: pl.Series, zone: str) -> pl.Series:
    whole = seconds.clip(-(10**10), 10**11).round().cast(pl.Int64)
    return (whole * 1000).cast(pl.Datetime("ms")).dt.to_string(f"%F %T{zone}")


def _compact(column: pl.Series, usual: float) -> pl.Series | None:
    """2025033100 is also a second of the year 2034, which is the less likely reading."""
    digits = f"{usual:.0f}"
    form = _COMPACT_FORMS.get(len(digits))
    if form is None or not "1990" <= digits[:4] < "2069":
        return None
    text = column.str.strip_chars()
    cells = pl.select(pl.when(text.str.contains(rf"^\d{{{len(digits)}}}$")).then(text)).to_series()
    padded = cells.str.pad_end(14, "0")
    return padded.str.replace(r"^(....)(..)(..)(..)(..)(..)$", "${1}-${2}-${3} ${4}:${5}:${6}")


def _clocks(numbers: pl.Series) -> pl.Series | None:
    """A fraction of a day, an hour from 0 to 24, 1315, 131500, or 13.15 for a quarter past."""
    values = numbers.drop_nulls().to_numpy()
    highest, is_whole = np.quantile(values, 0.99), (values % 1 == 0).all()
    if values.min() < 0 or highest > 240_000:
        return None
    if is_whole and highest > 25:
        digits = numbers * (100 if highest <= 2400 else 1)
        seconds = digits // 10_000 * 3600 + digits // 100 % 100 * 60 + digits % 100
        if (digits // 100 % 100 > 59).any():
            return None
    elif is_whole or ((values % 1 > 0.6).any() and highest > 1):
        seconds = numbers * 3600
    elif highest <= 1:
        seconds = (numbers * 1440).round() * 60
    elif set(np.round(values % 1, 2)) == {0, 0.5}:
        seconds = numbers * 3600
    else:
        seconds = numbers.floor() * 3600 + (numbers % 1 * 100).round() * 60
    whole = seconds.round().cast(pl.Int64, strict=False)
    return _joined([whole // 3600, whole // 60 % 60, whole % 60], ":")


def _joined(parts: list[pl.Series], mark: str) -> pl.Series:
    texts = [pl.lit(part.cast(pl.String).str.zfill(2)) for part in parts]
    return pl.select(pl.concat_str(texts, separator=mark)).to_series()


def _parts_joined(grid: Grid, index: int, parts: dict[str, int], job: ReadRequest) -> Grid:
    """The year's column takes the date, the month's the time, and the others are emptied."""
    whole = {p: _numbers(grid.column(n)).cast(pl.Int64, strict=False) for p, n in parts.items()}
    clock = [part for part in ("hour", "minute", "second") if part in parts]
    clock = (
        [p for p in clock if _has_numbers_below(grid.head, index, parts["hour"])]
        if "hour" in parts
        else []
    )
    nothing = grid.column(0).clear(grid.cells.height)
    year = whole["year"] + 2000 * (whole["year"] < 100).cast(pl.Int64)
    dates = _joined([year, whole["month"], whole["day"]], "-")
    texts = dict.fromkeys(["month", "day", *clock], nothing)
    texts["year"] = dates.scatter(index, "Date")
    if clock:
        hms = [whole[p] if p in clock else whole["hour"] * 0 for p in ("hour", "minute", "second")]
        texts["month"] = _joined(hms, ":").scatter(index, "Time")
    for part, column in texts.items():
        grid = grid.with_column(parts[part], column)
    job.found("times", msg("a column for each part"))
    return grid
