"""The step itself: find what changed, work it out in batches, and save it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from math import isnan

from duckdb import DuckDBPyConnection

from pipeline.methods.night_flow.sector import INFLOWS
from pipeline.steps.batches import batches_of
from pipeline.steps.context import Context, Counts, Scope
from pipeline.steps.daily.computing import Loaded, Result, compute_pieces
from pipeline.steps.daily.loading import between, load_readings, utc_days_s
from pipeline.steps.daily.periods import Piece, plan_pieces
from pipeline.steps.daily.saving import clear, drop_empty_years, save
from pipeline.steps.daily.sector_setup import Recipe, Stored, make_recipes, stored_channels
from pipeline.store.fingerprints import changed_sectors, fingerprint, remember

LOAD_READINGS = 3_000_000
ITEM_READINGS = 500_000
ITEM_PIECES = 25
SAVE_ROWS = 40_000


def compute_daily(context: Context, scope: Scope) -> Counts:
    store = context.store
    channels = stored_channels(store)
    recipes = make_recipes(context.project, store, channels)
    marks = {name: fingerprint(recipes.get(name)) for name in (*context.project.sectors, *recipes)}
    anew = changed_sectors(store, "daily", marks)
    pieces = plan_pieces(store, recipes, anew, channels)
    clear(store, pieces, anew)
    days = _compute_and_save(context, pieces)
    drop_empty_years(store, {piece.recipe.sector for piece in pieces})
    remember(store, "daily", {name: marks[name] for name in anew})
    store.execute("DELETE FROM internal.changes")
    context.warnings.extend(_doubts(recipes, channels))
    return {"days_computed": days}


def _compute_and_save(context: Context, pieces: Sequence[Piece]) -> int:
    loads = _loads(pieces)
    items = (item for load in loads for item in _load(context.store, load))
    count = sum(len(_items(load)) for load in loads)
    days, rows = 0, 0
    waiting: list[Result] = []
    with context.progress("Working out the days", len(pieces)) as advance:
        for results in context.spread(compute_pieces, items, count):
            waiting += results
            rows += sum(len(r.daily.get("day", ())) for r in results)
            rows += sum(len(checks["ts_s"]) for r in results for checks in r.checks) // 10
            if rows >= SAVE_ROWS:
                days += save(context.store, waiting)
                waiting, rows = [], 0
            advance(len(results))
    return days + save(context.store, waiting)


def _loads(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """Pieces that one query can load: of about the same time, and not too many."""

    def period(piece: Piece) -> tuple[int, int, int]:
        months = (piece.last_day - piece.first_day).days // 30
        return piece.first_day.year, piece.first_day.month // 4, months.bit_length()

    return [
        load
        for _, alike in groupby(sorted(pieces, key=period), period)
        for load in batches_of(alike, lambda piece: piece.readings, LOAD_READINGS, len(pieces))
    ]


def _items(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """Pieces that go to a worker together."""
    return list(batches_of(pieces, lambda piece: piece.readings, ITEM_READINGS, ITEM_PIECES))


def _load(store: DuckDBPyConnection, pieces: Sequence[Piece]) -> Iterator[list[Loaded]]:
    limits_s = utc_days_s(min(p.loaded[0] for p in pieces), max(p.loaded[1] for p in pieces))
    ids = {part.channel_id for piece in pieces for part in piece.recipe.parts}
    readings = load_readings(store, ids, *limits_s)
    for batch in _items(pieces):
        yield [
            (p, [between(readings[c.channel_id], *utc_days_s(*p.loaded)) for c in p.recipe.parts])
            for p in batch
        ]


def _doubts(recipes: Mapping[str, Recipe], channels: Mapping[str, Stored]) -> Iterator[str]:
    for sector, recipe in recipes.items():
        roles = {part.role for part in recipe.parts}
        if "outflow" in roles and roles.isdisjoint(INFLOWS):
            yield f"{sector} has an outflow in channels.csv but no inflow, so it gets no days."
        for part in recipe.parts:
            if part.role in INFLOWS and (channels[part.channel]["readings_per_day"] or 1) < 0.5:
                yield (
                    f"'{part.channel}' is read less than once a day, which gives no daily results. "
                    "Monthly volumes go in billing.csv, as input_m3."
                )
            if isnan(part.share):
                yield (
                    f"'{part.channel}' is split by connections. Give them in sectors.csv for all "
                    "the sectors that share it: until then their inflow is unknown."
                )
