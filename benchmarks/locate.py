"""How often `locate` puts its first pipe within 300 m of a simulated leak, beside least squares.

python -m benchmarks.locate               the 40 stored L-Town cases
python -m benchmarks.locate --seed 1      cases simulated afresh
"""

import time
from dataclasses import replace
from itertools import islice, permutations
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from benchmarks.leak_cases import Case, simulated_cases, stored_cases
from pipeline.hydraulics.disturbances import match_switches
from pipeline.hydraulics.engine import open_engine
from pipeline.hydraulics.inp import ModelFile, read_model
from pipeline.hydraulics.locate import locate_leaks
from pipeline.hydraulics.search import Signatures
from pipeline.hydraulics.snapshot import Snapshot
from pipeline.methods.leak_search.location import NIGHT

LTOWN = Path(__file__).resolve().parents[2] / "shared" / "data" / "ltown"
NEAR_M = 300


def main(
    seed: Annotated[int | None, typer.Option(help="Simulate cases with this seed.")] = None,
    cases: int = 40,
    baseline: bool = True,
    flow: Annotated[bool, typer.Option(help="Tell the search the measured flow.")] = True,
    leaks: int = 1,
    model: Path = LTOWN / "L-TOWN.inp",
    gauges: Annotated[int | None, typer.Option(help="So many at random, not L-Town's 33.")] = None,
    flows_m3h: tuple[float, float] = (5, 25),
    noise_m: float = 0.005,
) -> None:
    file = read_model(model)
    if seed is None:
        source = stored_cases(LTOWN / "cases")
    else:
        nodes = _gauge_nodes(file, gauges, seed)
        source = simulated_cases(
            file, nodes, seed=seed, leaks=leaks, flows_m3h=flows_m3h, noise_m=noise_m
        )
    results = [
        row for case in islice(source, cases) for row in try_case(file, case, baseline, flow)
    ]
    _report({name: np.array([row[name] for row in results]) for name in results[0]})


def _gauge_nodes(model: ModelFile, count: int | None, seed: int) -> list[str]:
    if count is None:
        return (LTOWN / "pressure_sensors.csv").read_text().split()[1:]
    junctions = [row[0] for row in model.rows("JUNCTIONS")]
    return np.random.default_rng(seed).choice(junctions, count, replace=False).tolist()


def try_case(model: ModelFile, case: Case, baseline: bool = True, flow: bool = True) -> list[dict]:
    """A row for each leak of the case, paired with the nearest of the leaks found."""
    readings = [r if baseline else replace(r, baseline_m=None) for r in case.readings]
    start = time.process_time()
    found = locate_leaks(
        model, readings, at=NIGHT, leak_m3h=case.leak_m3h if flow else None, leaks=len(case.pipes)
    )
    seconds = time.process_time() - start
    truth = [found.network.links.index(pipe) for pipe in case.pipes]
    distances = found.network.distances_m(np.array(truth))
    paired = min(
        permutations(found.leaks),
        key=lambda leaks: sum(row[x.ranked[0]] for row, x in zip(distances, leaks, strict=True)),
    )
    least_squares, direction = _simpler_answers(model, case)
    return [
        {
            "nightflow": row[leak.ranked[0]],
            "least squares": row[least_squares],
            "direction": row[direction],
            "promised": leak.near_first,
            "confidence": leak.confidence,
            "in_area": leak.in_area[pipe],
            "area_km": leak.area_km,
            "seconds": seconds,
        }
        for pipe, row, leak in zip(truth, distances, paired, strict=True)
    ]


def _simpler_answers(model: ModelFile, case: Case) -> tuple[int, int]:
    """The first pipe by least squares on the pressures, and by the direction of their change.

    Both are given the measured flow, and the state of the pumps as far as the baseline shows it.
    """
    after_m, before_m = np.array([(r.pressure_m, r.baseline_m) for r in case.readings]).T
    with open_engine(model) as engine:
        network, snapshot = engine.network, Snapshot(engine, NIGHT)
        gauges = np.array([network.nodes.index(reading.node) for reading in case.readings])
        match_switches(snapshot, gauges, before_m)
        by_node = Signatures(snapshot, gauges, case.leak_m3h).per_m3h * case.leak_m3h
    effects_m = by_node[network.ends[network.pipes]].mean(axis=1)
    squares = ((snapshot.pressures_m[gauges] + effects_m - after_m) ** 2).sum(axis=1)
    cosines = effects_m @ (after_m - before_m) / (np.linalg.norm(effects_m, axis=1) + 1e-12)
    return network.pipes[squares.argmin()], network.pipes[cosines.argmax()]


def _report(results: dict[str, np.ndarray]) -> None:
    print(f"{len(results['nightflow'])} simulated leaks")
    for label in ("nightflow", "direction", "least squares"):
        share, median = np.mean(results[label] <= NEAR_M), np.median(results[label])
        print(f"{label:>14}: {share:.1%} within {NEAR_M} m, median miss {median:.0f} m")
    print(f"{'promised':>14}: {results['promised'].mean():.1%} within {NEAR_M} m")
    for level in ("high", "moderate", "low", "none"):
        misses = results["nightflow"][results["confidence"] == level]
        print(f"{level:>14}: {np.sum(misses <= NEAR_M)} of {len(misses)}")
    held, median_km = results["in_area"].mean(), np.median(results["area_km"])
    print(f"{'search area':>14}: holds {held:.1%}, median {median_km:.1f} km")
    seconds = results["seconds"]
    print(f"{'CPU a case':>14}: median {np.median(seconds):.1f} s, most {seconds.max():.1f} s")


if __name__ == "__main__":
    typer.run(main)
