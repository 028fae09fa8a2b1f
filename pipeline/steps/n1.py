"""Chooses each sector's N1, which the daily step needs for the night-day factor."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from duckdb import DuckDBPyConnection

from pipeline.message import msg
from pipeline.methods.economics.estimate import Basis, Estimate, choose
from pipeline.methods.economics.n1 import weighted_n1
from pipeline.project.folder import Project
from pipeline.project.materials import stiffness
from pipeline.project.pipes import Pipe
from pipeline.project.sectors import Sector
from pipeline.project.settings.economics import N1
from pipeline.steps.context import Context, Counts, Scope
from pipeline.store.tables import replace_all

LATEST_TESTS = """
    SELECT sector, day, n1, n1_low, n1_high FROM internal.n1_tests WHERE day <= ?
    QUALIFY day = max(day) OVER (PARTITION BY sector)
"""


def choose_n1(context: Context, scope: Scope) -> Counts:
    project = context.project
    measured = measured_n1(context.store, scope.as_of)
    rows = []
    for name, sector in project.sectors.items():
        sources = n1_sources(project, sector, measured)
        best = choose(sources, sector.n1_method, project.settings.n1.method) or sources[-1]
        rows.append({"sector": name, "n1": best.value, "source": best.source})
    replace_all(context.store, "internal.sector_n1", rows)
    return {}


def measured_n1(store: DuckDBPyConnection, as_of: date) -> dict[str, Estimate]:
    """Each sector's latest pressure test."""
    return {
        sector: Estimate(
            "measured", "measured", n1, low, high, reason=msg("The test of {day}.", day=day)
        )
        for sector, day, n1, low, high in store.execute(LATEST_TESTS, [as_of]).fetchall()
    }


def n1_sources(
    project: Project, sector: Sector, measured: Mapping[str, Estimate]
) -> list[Estimate]:
    """The sector's N1 by every source at hand, the best first. The last is always `assumed`."""
    rules, ranges = project.settings.n1, project.settings.uncertainty
    pipes = project.pipes[sector.sector]

    def estimate(source: str, n1: float | None, basis: Basis = "given") -> Estimate | None:
        if n1 is None:
            return None
        reach = ranges.assumed_n1 if basis == "assumed" else ranges.n1
        return Estimate(source, basis, n1, max(n1 - reach, 0), n1 + reach)

    rigid_km, flexible_km = material_lengths(sector, pipes, rules)
    by_material = weighted_n1([(rigid_km, rules.rigid), (flexible_km, rules.flexible)])
    sources = [
        estimate("given", sector.n1),
        measured.get(sector.sector),
        estimate("diameter", _by_diameter(pipes, rules)),
        estimate("material", by_material),
        estimate("shares", _by_shares(sector, rules)),
        estimate("assumed", rules.assumed, "assumed"),
    ]
    return [source for source in sources if source]


def material_lengths(sector: Sector, pipes: Sequence[Pipe], rules: N1) -> tuple[float, float]:
    """Rigid and flexible km. Where sectors.csv gives one, the other is the rest of the mains."""
    rigid, flexible, mains = sector.rigid_km, sector.flexible_km, sector.mains_km or 0
    if rigid is not None:
        return rigid, max(mains - rigid, 0) if flexible is None else flexible
    if flexible is not None:
        return max(mains - flexible, 0), flexible
    lengths: dict[str | None, float] = defaultdict(float)
    for pipe in pipes:
        lengths[kind_of(pipe, rules)] += pipe.length_km
    return lengths["rigid"], lengths["flexible"]


def kind_of(pipe: Pipe, rules: N1) -> str | None:
    return stiffness(pipe.material, rules.rigid_materials, rules.flexible_materials)


def _by_diameter(pipes: Sequence[Pipe], rules: N1) -> float | None:
    """A pipe with no diameter counts as small, as long as most of the length has one."""
    classes = {
        "rigid": (rules.large_rigid_over_mm, rules.small_rigid, rules.large_rigid),
        "flexible": (rules.large_flexible_over_mm, rules.small_flexible, rules.large_flexible),
    }
    pairs, sized_km = [], 0.0
    for pipe in pipes:
        if kind := kind_of(pipe, rules):
            limit_mm, small, large = classes[kind]
            pairs.append((pipe.length_km, large if (pipe.diameter_mm or 0) > limit_mm else small))
            sized_km += pipe.length_km if pipe.diameter_mm else 0
    return weighted_n1(pairs) if 2 * sized_km > sum(km for km, _ in pairs) else None


def _by_shares(sector: Sector, rules: N1) -> float | None:
    share = rules.flexible_share if sector.flexible_share is None else sector.flexible_share
    if share is None:
        return None
    return weighted_n1([(1 - share, rules.rigid), (share, rules.flexible)])
