"""Which channel takes which column of a file."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import lru_cache
from math import isclose
from os.path import commonprefix
from pathlib import PurePosixPath

from pipeline.message import msg
from pipeline.project.channels import Channel
from pipeline.project.settings.exports import literal_start, matches_glob, spellings
from pipeline.project.units import parse_unit
from pipeline.tabular.names import fold, split_unit, without_unit

Matches = dict[str, list[str]]
"""The headers that each channel matches in a file. More than one is a doubt: it takes none."""
Matcher = Callable[[str, Mapping[str, Sequence[str]]], Matches]


class Sample(list[str]):
    """The meters of a sample of customers. Their channel takes them all."""


def matcher(channels: Sequence[Channel]) -> Matcher:
    """A function from a file's name, and its headers with their aliases, to its matches.

    A header matches as written; failing that, whatever its case, accents and spaces; then without
    its unit; then by an alias. A header that one channel names better is not another's too.
    """
    by_key: dict[str, dict[str | None, list[tuple[str, str]]]] = defaultdict(dict)
    samples = [row for row in channels if row.role == "customers"]
    sources = {
        (r.channel, r.file, c): None for r in channels if r.role != "customers" for c in r.columns
    }
    for channel, file, column in sources:
        by_key[fold(column)].setdefault(file, []).append((channel, column))

    by_start = defaultdict(list)
    for glob in dict.fromkeys(file for _, file, _ in sources if file):
        by_start[literal_start(glob)].append(glob)
    lengths = set(map(len, by_start))

    @lru_cache(maxsize=1)
    def globs_of(name: str) -> list[str | None]:
        """Only the globs that start as the name does are tried."""
        starts = {form.lstrip("\0")[:length] for form in spellings(name) for length in lengths}
        return [
            None,
            *(
                glob
                for start in starts & by_start.keys()
                for glob in by_start[start]
                if matches_glob(name, glob)
            ),
        ]

    def takers(name: str, headers: Iterable[str]) -> list[tuple[str, str]]:
        keys = set(map(fold, headers)) & by_key.keys()
        return [
            taker for key in keys for glob in globs_of(name) for taker in by_key[key].get(glob, ())
        ]

    def match(name: str, headers: Mapping[str, Sequence[str]]) -> Matches:
        ranks: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        for header, aliases in headers.items():
            loose = takers(name, [header])
            tiers = (
                [(channel, column) for channel, column in loose if column == header],
                loose,
                takers(name, [without_unit(header), split_unit(header)[0]]),
                takers(name, [*aliases, *map(without_unit, aliases)]),
            )
            rank = next((rank for rank, tier in enumerate(tiers) if tier), 0)
            for channel in sorted({channel for channel, _ in tiers[rank]}):
                ranks[channel][rank].append(header)
        found = {channel: by_rank[min(by_rank)] for channel, by_rank in ranks.items()}
        return found | _sampled(name, headers, samples, {h for own in found.values() for h in own})

    return match


def _sampled(
    name: str, headers: Iterable[str], samples: Sequence[Channel], taken: set[str]
) -> Matches:
    found: Matches = {}
    for row in samples:
        glob = fold(row.column or ("*" if row.file else row.channel))
        meters = [h for h in headers if h not in taken and fnmatchcase(fold(h), glob)]
        if meters and (row.file is None or matches_glob(name, row.file)):
            found[row.channel] = Sample(meters)
    return found


def taken_headers(matches: Matches) -> list[tuple[str, str]]:
    """Each channel with each header that it takes."""
    return [
        (c, h)
        for c, own in matches.items()
        if len(own) == 1 or isinstance(own, Sample)
        for h in own
    ]


def ambiguities(name: str, matches: Matches) -> Iterator[str]:
    for channel, headers in matches.items():
        if len(headers) > 1 and not isinstance(headers, Sample):
            yield (
                msg(
                    "{name}: the channel '{channel}' matches both '{first}' and "
                    "'{second}', so it takes neither. Write the whole header under "
                    "`column` in channels.csv.",
                    name=name,
                    channel=channel,
                    first=headers[0],
                    second=headers[1],
                )
            )


def unit_contradictions(
    stated: Iterable[tuple[str, str, str]], channels: Mapping[str, Channel]
) -> Iterator[str]:
    """`stated` has a channel, a unit that its files state, and the name of one of them."""
    for name, written, file in stated:
        channel, unit = channels[name], parse_unit(written)
        listed = channel.known_unit
        if not unit or not listed:
            continue
        # With a scale, the file's unit may be that of the raw value.
        factors = (listed.factor, listed.factor * abs(channel.scale))
        if unit.stored != listed.stored or not any(
            isclose(unit.factor, factor, rel_tol=0.025) for factor in factors
        ):
            yield (
                msg(
                    "{file} gives '{name}' in {stated_unit}, but channels.csv says {unit}, "
                    "which is what was used. If the file is right, mend the unit "
                    "({where}).",
                    file=file,
                    name=name,
                    stated_unit=written,
                    unit=channel.unit,
                    where=channel.where,
                )
            )


def look_alike(file: str, header: str, channels: Iterable[Channel]) -> str | None:
    """Advice for a column that a channel would take, were it not for the file's name."""
    keys = {fold(header), fold(without_unit(header))}
    rows = {
        fold(row.file): row for row in channels if row.file and keys & set(map(fold, row.columns))
    }
    stem = re.split(r"[^a-z]", fold(PurePosixPath(file).name))[0]
    near = [
        glob for glob in rows if stem and re.split(r"[^a-z]", PurePosixPath(glob).name)[0] == stem
    ]
    for glob in get_close_matches(fold(file), near or rows, n=1, cutoff=0.3 if near else 0.75):
        row = rows[glob]
        wider = (
            commonprefix([row.file or "", file]).rstrip("*0123456789")  # noqa: RUF071
            + "*"
            + PurePosixPath(file).suffix
        )
        return msg(
            "{file} looks like an export of the channel '{channel}', but does not "
            "match its `file`, {glob}. If it is one, change that to {wider} "
            "({where}).",
            file=file,
            channel=row.channel,
            glob=row.file,
            wider=wider,
            where=row.where,
        )
    return None
