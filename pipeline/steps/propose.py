"""Rows for channels.csv, proposed from the series that exports hold."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from pipeline.project.channels import Kind, Role
from pipeline.project.settings.exports import COPY_MARK
from pipeline.project.units import parse_unit
from pipeline.readers.export import Export
from pipeline.readers.job import glob_of_kin
from pipeline.tabular.names import fold, plain, without_unit, word_set, words

_FLOW = word_set("flow flowrate q inflow outflow caudal vazao portata debit durchfluss")
_PRESSURE = word_set("pressure press pres p head presion pressao pressione pression druck")
_VOLUME = word_set("volume volumen total totaliser totalizer counter index contador zahler")
_OUT = word_set("out outflow outlet export salida saida uscita sortie ausgang")
_OTHER = word_set(
    "level depth nivel livello niveau fullstand pegel barom barometric baro temp temperature"
    " temperatura battery bateria min max"
)
_IDS = word_set("serial serie diff")
_FILLERS = word_set(
    "in inlet entrada de del week wk semana value valor avg mean rate measure column abs pv"
)
_NO_PLACE = _FLOW | _PRESSURE | _VOLUME | _OUT | _OTHER | _FILLERS
_LENGTHS = ("mm", "cm", "ft", "feet")
_LEAST_OVERLAP = 0.5


class Seen(NamedTuple):
    """A series in a file, without its readings."""

    file: str
    header: str
    unit: str | None
    first_s: int
    last_s: int
    only_rises: bool
    is_constant: bool = False


@dataclass(frozen=True)
class Proposal:
    channel: str
    sector: str | None
    role: Role
    unit: str | None
    """Only ever what a file states: a guessed unit would spoil every result unseen."""
    file: str | None
    column: str | None
    kind: Kind | None


def seen_in(file: str, export: Export) -> Iterator[Seen]:
    for series in export.series:
        steps = np.diff(series.raw)
        rises = len(steps) > 10 and (steps < 0).mean() < 0.02 and (steps > 0).mean() > 0.2
        rises = rises or (len(steps) > 1 and series.raw[0] > 0 and steps.min() >= 0)  # An idle one.
        first_s, last_s = map(int, series.ts_s[[0, -1]])
        yield Seen(file, series.name, series.unit, first_s, last_s, bool(rises), not steps.any())


def propose_channels(seen: Iterable[Seen]) -> list[Proposal]:
    """A channel for each header, or for each kind of file where the header does not say where."""
    by_header = defaultdict(list)
    for each in seen:
        by_header[fold(each.header)].append(each)
    proposals = [proposal for alike in by_header.values() for proposal in _for_header(alike)]
    rates = {(p.sector, p.role, p.file) for p in proposals if p.kind is None}
    # A meter that gives both its total and its rate is one inflow. The total is only stored.
    proposals = [
        replace(p, sector=None, role="monitor")
        if p.kind and (p.sector, p.role, p.file) in rates
        else p
        for p in proposals
    ]
    taken: set[str] = set()
    for place, proposal in enumerate(proposals):
        name, count = proposal.channel, 1
        while fold(name) in taken:
            count += 1
            name = f"{proposal.channel} {count}"
        taken.add(fold(name))
        column = None if proposal.column == name else proposal.column
        proposals[place] = replace(proposal, channel=name, column=column)
    return proposals


def in_known_sector(proposal: Proposal, sectors: Collection[str]) -> Proposal:
    """With the user's own sector whose id is in the guessed name, or with none."""
    if proposal.sector is None:
        return proposal
    guess = f" {_numbers_bare(proposal.sector)} "
    named = [sector for sector in sectors if f" {_numbers_bare(sector)} " in guess]
    return replace(
        proposal, sector=max(named or list(sectors)[: len(sectors) == 1], key=len, default=None)
    )


def _numbers_bare(name: str) -> str:
    """`DMA01` and `dma 1` come out alike."""
    return " ".join(word.lstrip("0") for word in words(name))


def _for_header(alike: Sequence[Seen]) -> Iterator[Proposal]:
    first = alike[0]
    name = without_unit(first.header)
    if _place_in(name) and not _run_side_by_side(alike):
        yield _proposal(first, name, _place_in(name), None)
        return
    by_glob, by_stem = defaultdict(list), defaultdict(list)
    for each in alike:
        by_stem[re.sub(r"(?<=[-_ ])\d+(?=\.\w+$)", "*", glob_of_kin(each.file))].append(each)
    for stem, kin in by_stem.items():
        # A number that counts files which follow each other in time names no logger.
        is_counted = len(kin) > 1 and not _run_side_by_side(kin)
        for each in kin:
            by_glob[stem if is_counted else glob_of_kin(each.file)].append(each)
    for glob, kin in by_glob.items():
        files = [(each.file, each) for each in kin] if _run_side_by_side(kin) else [(glob, kin[0])]
        for pattern, each in files:
            place = _place_of_file(pattern)
            yield _proposal(each, f"{place} {name}".strip(), place, pattern)


def _run_side_by_side(alike: Sequence[Seen]) -> bool:
    """Files of the same days are of different loggers, unless they are exports by date."""
    ordered = sorted(alike, key=lambda each: each.first_s)
    for a, b in pairwise(ordered):
        shared_s = min(a.last_s, b.last_s) - b.first_s
        is_dated = glob_of_kin(a.file) == glob_of_kin(b.file) and a.last_s != b.last_s
        is_dated = is_dated or COPY_MARK.sub("", a.file) == COPY_MARK.sub("", b.file)
        if not is_dated and shared_s > _LEAST_OVERLAP * (max(a.last_s, b.last_s) - a.first_s):
            return True
    return False


def _place_in(name: str) -> str:
    """What is left of `North_inlet_flow` without the words for what is measured."""
    pieces = re.split(r"([\s_./:,]+|-(?=\D))", name)
    kept = [piece for piece in pieces if plain(piece) not in _NO_PLACE]
    place = re.sub(r"([\s_./:,-])[\s_./:,-]+", r"\1", "".join(kept)).strip(" _./:,-")
    return "" if re.fullmatch(r"#?\d?", place) else place


def _place_of_file(glob: str) -> str:
    path = PurePosixPath(glob)
    for part in (path.name.partition(".")[0], *reversed(path.parent.parts)):
        if place := _place_in(part.replace("*", " ")):
            return place
    return ""


def _proposal(seen: Seen, channel: str, place: str, file: str | None) -> Proposal:
    role, kind = _role_and_kind(seen)
    sector = None if role == "monitor" else place or "sector 1"
    return Proposal(channel, sector, role, seen.unit, file, seen.header, kind)


def _role_and_kind(seen: Seen) -> tuple[Role, Kind | None]:
    said = set(words(without_unit(seen.header)))
    said -= {"p", "q"} if re.match(r"[pq]\d{2,}$", plain(seen.header)) else set()  # a pipe's id
    unit = parse_unit(seen.unit or "")
    direction: Role = "outflow" if said & _OUT else "inflow"
    if said & (_OTHER | _IDS) or (seen.unit and not unit):
        return "monitor", None
    if unit and unit.stored == "m":
        is_length = fold(seen.unit or "") in _LENGTHS and not said & _PRESSURE
        return "monitor" if is_length else "pressure", None
    is_volume = said & _VOLUME or (said & _FLOW and seen.only_rises and not seen.is_constant)
    if unit.stored == "m3" if unit else is_volume:
        return direction, "counter" if seen.only_rises else "volume"
    if unit or said & _FLOW:
        return direction, None
    return "pressure" if said & _PRESSURE else "monitor", None
