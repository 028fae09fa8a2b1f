"""Tracks to series: in order of time, one value an instant, and one series a name."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeline.message import msg
from pipeline.methods.units import DAY_S
from pipeline.project.units import parse_unit
from pipeline.readers.export import Series
from pipeline.readers.grid import Indices
from pipeline.readers.header_words import names_value
from pipeline.readers.job import ReadRequest
from pipeline.readers.times.stamps import NONE
from pipeline.readers.track import Column, Track
from pipeline.tabular.dates import MONTHS
from pipeline.tabular.faults import UnsettledError
from pipeline.tabular.names import all_of, fold, plain, shown

_PERIOD = re.compile(
    r"(?<!\d)(?:19|20)\d\d(?:[-_. ]?\d\d){0,5}(?!\d)|(?<!\d)\d\d?[-_.]\d\d?[-_.]\d{2,4}"
    r"|\b(?:sheet|hoja|foglio|feuil|tabelle|planilha|folha|page|pagina|part|week|semana|q) ?\d+"
)
_MOST_CLASHES = 0.3


class SeriesPart(NamedTuple):
    label: str
    series: Series


def parts_of(track: Track, ts_s: Indices, job: ReadRequest) -> Iterator[SeriesPart]:
    is_real = ts_s != NONE
    is_rising = bool((ts_s[1:] > ts_s[:-1]).all())
    if not is_rising:
        _check_one_logger(track, ts_s[is_real], track.lines[is_real])
    for column in track.columns:
        keep = is_real & ~np.isnan(column.raw)
        rows = slice(None) if is_rising and keep.all() else np.flatnonzero(keep)
        if not is_rising and not isinstance(rows, slice):
            rows = _last_of_each_instant(rows, ts_s, track, column, job)
        if keep.any():
            aliases = (*column.aliases, f"{track.label} {column.name}".strip())
            aliases += (track.label,) * names_value(column.name)
            values = ts_s[rows], column.raw[rows], column.bad[rows]
            yield SeriesPart(track.label, Series(column.name, column.unit, *values, aliases))


def _check_one_logger(track: Track, ts_s: Indices, lines: Indices) -> None:
    """Long runs of rows whose times fall between each other's are of several meters."""
    restarts = np.flatnonzero(np.diff(ts_s) < -DAY_S // 4)
    if not 0 < len(restarts) <= len(ts_s) / 20:
        return
    run = np.searchsorted(restarts, np.arange(len(ts_s)))
    _, firsts = np.unique(ts_s, return_index=True)
    if np.count_nonzero(np.diff(run[firsts])) > len(ts_s) / 4:
        raise UnsettledError(
            msg(
                "Its times start again at line {line}, and fall between the earlier ones, as "
                "those of another meter would. If a column tells the meters apart, name it; if "
                "none does, export each meter by itself.",
                line=lines[restarts[0] + 1],
            ),
            msg('tag_columns = ["its header"]'),
        )


def _last_of_each_instant(
    rows: Indices, ts_s: Indices, track: Track, column: Column, job: ReadRequest
) -> Indices:
    rows = rows[np.lexsort((track.lines[rows], ts_s[rows]))]
    repeats = np.diff(ts_s[rows]) == 0
    clashes = rows[1:][repeats & (np.diff(column.raw[rows]) != 0)]
    kept = rows[np.r_[~repeats, True]] if len(rows) else rows
    if len(clashes):
        line = track.lines[clashes].min()
        clash = msg(
            "{series} has different values for one time, first on line {line}",
            series=shown(column.name),
            line=line,
        )
        if len(clashes) > max(2, _MOST_CLASHES * len(kept)) and track.step_s > 60:
            raise _clashing(clash, track)
        job.doubt(
            msg(
                "{clash} ({count:,} in all). The later line is kept.",
                clash=clash,
                count=len(clashes),
            )
        )
    return kept


def _clashing(clash: str, track: Track) -> UnsettledError:
    clock_s = track.wall_s % DAY_S
    if not clock_s.any():
        return UnsettledError(
            msg(
                "{clash}: its dates have no time of day. If a column has it, name both.",
                clash=clash,
            ),
            msg('time_columns = ["the date\'s header", "the time\'s header"]'),
        )
    if clock_s.min() >= 3600 and clock_s.max() < 13 * 3600:
        return UnsettledError(
            msg("{clash}: its 12-hour clock has no AM or PM. Export it again.", clash=clash)
        )
    return UnsettledError(
        msg(
            "{clash}, and so on throughout. If a column tells several series apart, name it.",
            clash=clash,
        ),
        msg('tag_columns = ["its header"]'),
    )


def merged(parts: Sequence[SeriesPart], job: ReadRequest) -> list[Series]:
    """Parts of one name are one series, unless they disagree on the times that they share."""
    by_name = _grouped(parts, lambda part: fold(part.series.name))
    found = []
    for named in by_name:
        stated = {_unit_key(part) for part in named if part.series.unit}
        for alike in _grouped(named, _unit_key) if len(stated) > 1 else [named]:
            suffix = f" ({alike[0].series.unit or 'no unit'})" * (len(stated) > 1)
            found += [replace(s, name=s.name + suffix) for s in _joined_or_apart(alike, job)]
    seen = Counter[str]()
    for place, series in enumerate(found):
        seen[fold(series.name)] += 1
        if (count := seen[fold(series.name)]) > 1:
            found[place] = replace(series, name=f"{series.name} #{count}")
    return found


def _unit_key(part: SeriesPart) -> object:
    return parse_unit(part.series.unit or "") or fold(part.series.unit or "")


def _grouped(
    parts: Sequence[SeriesPart], key: Callable[[SeriesPart], object]
) -> list[list[SeriesPart]]:
    groups = defaultdict(list)
    for part in parts:
        groups[key(part)].append(part)
    return list(groups.values())


def _stem(label: str) -> str:
    """A label less its period: the sheets `North 2024` and `North 2025` are both `North`."""
    kept = _PERIOD.sub(" ", plain(label).replace("_", " "))
    kept = " ".join(word for word in re.findall(r"[^\W_]+", kept) if word not in MONTHS)
    return label if fold(kept) == re.sub(r"[\W_]", "", fold(label)) else kept


def _joined_or_apart(parts: list[SeriesPart], job: ReadRequest) -> list[Series]:
    name = parts[0].series.name
    if len(parts) == 1:
        return [parts[0].series]
    by_stem = _grouped(parts, lambda part: fold(_stem(part.label)))
    if not _disagree(parts):
        if len(by_stem) > 1:
            labels = all_of(shown(group[0].label) for group in by_stem[:2])
            job.doubt(
                msg(
                    "{series} in {sheets} is taken for one series, since they do not clash.",
                    series=shown(name),
                    sheets=labels,
                )
            )
        return [_joined(parts, job)]
    if any(map(_disagree, by_stem)):
        is_clear = len({fold(part.label) for part in parts}) == len(parts)
        apart = [
            replace(s, name=f"{label} {name}".strip() if is_clear else f"{name} #{number}")
            for number, (label, s) in enumerate(parts, start=1)
        ]
    else:
        apart = [
            replace(_joined(group, job), name=f"{_stem(group[0].label)} {name}".strip())
            for group in by_stem
        ]
    job.found("named by their place", shown(name))
    return apart


def _overlap(parts: Sequence[SeriesPart]) -> tuple[Indices, np.ndarray, np.ndarray]:
    """The order of all the values by time, which of them are repeated, and which then differ."""
    ts_s = np.concatenate([part.series.ts_s for part in parts])
    order = np.argsort(ts_s, kind="stable")
    raw = np.concatenate([part.series.raw for part in parts])[order]
    repeated = np.diff(ts_s[order]) == 0
    return order, repeated, repeated & ~np.isclose(raw[1:], raw[:-1], rtol=1e-6)


def _disagree(parts: list[SeriesPart]) -> bool:
    """Two loggers differ on most shared times, or share none though they run side by side."""
    order, repeated, differs = _overlap(parts)
    owner = np.repeat(np.arange(len(parts)), [len(part.series.ts_s) for part in parts])[order]
    alternations = np.count_nonzero((np.diff(owner) < 0) & ~np.r_[False, repeated[:-1]])
    is_joint = differs.sum() < len(parts) and len(order) > 10 * len(parts)
    return bool(
        alternations > 2 * len(parts) or (differs.sum() > repeated.sum() / 2 and not is_joint)
    )


def _joined(parts: list[SeriesPart], job: ReadRequest) -> Series:
    order, repeated, differs = _overlap(parts)
    series = [part.series for part in parts]
    if differs.any():
        job.doubt(
            msg(
                "{series} has different values for one time in different parts of the file "
                "({count:,} in all). The later part is kept.",
                series=shown(series[0].name),
                count=differs.sum(),
            )
        )
    keep = order[np.r_[~repeated, True]]
    return Series(
        series[0].name,
        next((each.unit for each in series if each.unit), None),
        np.concatenate([each.ts_s for each in series])[keep],
        np.concatenate([each.raw for each in series])[keep],
        np.concatenate([each.bad for each in series])[keep],
        tuple(dict.fromkeys(alias for each in series for alias in each.aliases)),
    )
