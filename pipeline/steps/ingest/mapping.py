"""Which channel takes which column of a file."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import isclose

from pipeline.project.channels import Channel
from pipeline.project.settings.exports import matches_glob
from pipeline.project.units import parse_unit
from pipeline.tabular.names import fold, split_unit, without_unit

Matches = dict[str, list[str]]
"""The headers that each channel matches in a file. More than one is a doubt: it takes none."""
Matcher = Callable[[str, Mapping[str, Sequence[str]]], Matches]


def matcher(channels: Iterable[Channel]) -> Matcher:
    """A function from a file's name, and its headers with their aliases, to its matches.

    A header matches as written; failing that, whatever its case, accents and spaces; then without
    its unit; then by an alias. A header that one channel names better is not another's too.
    """
    by_key: dict[str, dict[str | None, list[tuple[str, str]]]] = defaultdict(dict)
    for channel in {row.channel: row for row in channels}.values():
        for column in channel.columns:
            by_key[fold(column)].setdefault(channel.file, []).append((channel.channel, column))

    def takers(name: str, spellings: Iterable[str]) -> list[tuple[str, str]]:
        return [
            taker
            for key in set(map(fold, spellings))
            for glob, own in by_key.get(key, {}).items()
            if glob is None or matches_glob(name, glob)
            for taker in own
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
        return {channel: by_rank[min(by_rank)] for channel, by_rank in ranks.items()}

    return match


def taken_headers(matches: Matches) -> dict[str, str]:
    return {channel: headers[0] for channel, headers in matches.items() if len(headers) == 1}


def ambiguities(name: str, matches: Matches) -> Iterator[str]:
    for channel, headers in matches.items():
        if len(headers) > 1:
            yield (
                f"{name}: the channel '{channel}' matches both '{headers[0]}' and '{headers[1]}', "
                "so it takes neither. Write the whole header under `column` in channels.csv."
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
                f"{file} gives '{name}' in {written}, but channels.csv says {channel.unit}, which "
                f"is what was used. If the file is right, mend the unit ({channel.where})."
            )
