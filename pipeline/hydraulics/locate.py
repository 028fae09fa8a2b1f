"""From a model and gauge readings to the pipes to search first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import time

import numpy as np
from threadpoolctl import threadpool_limits

from pipeline.errors import InputError
from pipeline.hydraulics.disturbances import match_switches
from pipeline.hydraulics.engine import cut_off_nodes, open_engine
from pipeline.hydraulics.inp import ModelFile
from pipeline.hydraulics.names import Names
from pipeline.hydraulics.search import Search
from pipeline.hydraulics.snapshot import Snapshot
from pipeline.message import joined, msg
from pipeline.methods.leak_search.gauge_fit import USUAL_LIMIT_M, GaugeFit, fit_to_gauges
from pipeline.methods.leak_search.location import NIGHT, Location, Reading
from pipeline.methods.leak_search.network import Indices, Network
from pipeline.methods.leak_search.ranking import NEAR_M, Leak, matched_to_first, rank_pipes

GAUGES_PER_LEAK = 2
LEAST_WITH_BASELINE = 0.2
FLOW_MISMATCH = 1.6


def locate_leaks(
    model: ModelFile,
    readings: Sequence[Reading],
    *,
    at: time = NIGHT,
    leak_m3h: float | None = None,
    leaks: int = 1,
    near_m: float = NEAR_M,
    limit_m: float = USUAL_LIMIT_M,
) -> Location:
    """Rank the pipes for each of `leaks` leaks, which together lose `leak_m3h` if that is known."""
    readings, warnings = _with_or_without_baseline(readings, leaks)
    has_baseline = readings[0].baseline_m is not None
    pressures_m = np.array([reading.pressure_m for reading in readings])
    before_m = np.array([r.baseline_m for r in readings]) if has_baseline else pressures_m

    # The matrices are small, and several threads take four times as long over them as one.
    with open_engine(model) as engine, threadpool_limits(1):
        network = engine.network
        gauges = _gauge_nodes(network, model.name, readings, leaks)
        snapshot = Snapshot(engine, at)
        warnings += engine.warnings
        if dry := cut_off_nodes(snapshot.pressures_m[gauges]):
            raise InputError(
                msg(
                    "{file} has no supply at the gauge on node '{node}'. Open the pipes "
                    "that lead to it, or leave the gauge out.",
                    file=model.name,
                    node=readings[dry[0]].node,
                )
            )
        switched = match_switches(snapshot, gauges, before_m)
        notes = [_switch_note(snapshot, link, at) for link in switched]
        if not engine.varies_with_time:
            notes.append(
                msg(
                    "The model is steady-state: its demands stand for {at:%H:%M} as they are.",
                    at=at,
                )
            )
        modelled_m = snapshot.pressures_m[gauges]
        change_m = pressures_m - (before_m if has_baseline else modelled_m)
        search = Search(
            snapshot, gauges, change_m, has_baseline=has_baseline, leak_m3h=leak_m3h, leaks=leaks
        )
        search.refine()

    explained_m = search.effects_m.sum(axis=0)
    sound = np.setdiff1d(np.arange(len(gauges)), list(search.faulty))
    expected_m = modelled_m if has_baseline else modelled_m + explained_m
    fit = fit_to_gauges(before_m[sound], expected_m[sound], limit_m)
    warnings += [
        msg(
            "The gauge at node '{node}' was set aside: no leak explains its "
            "{change_m:+.2f} m along with the others. Check it, and the valves near it.",
            node=network.nodes[gauges[gauge]],
            change_m=change_m[gauge],
        )
        for gauge in search.faulty
    ]
    doubts = list(_doubts(search, fit, leak_m3h, has_baseline))
    return Location(
        network=network,
        leaks=_ranked_leaks(network, search, near_m, bool(doubts) or not has_baseline),
        near_m=near_m,
        has_baseline=has_baseline,
        gauges=gauges,
        change_m=change_m,
        explained_m=explained_m,
        fit=fit,
        notes=notes,
        warnings=warnings + doubts,
    )


def _with_or_without_baseline(
    readings: Sequence[Reading], leaks: int
) -> tuple[Sequence[Reading], list[str]]:
    """A gauge with no baseline adds next to nothing to gauges that have one, if enough do."""
    if not readings:
        raise InputError(msg("There are no pressures to work from."))
    lacking = ", ".join(f"'{r.node}'" for r in readings if r.baseline_m is None)
    complete = [reading for reading in readings if reading.baseline_m is not None]
    if len(complete) < max(GAUGES_PER_LEAK * leaks, len(readings) * LEAST_WITH_BASELINE):
        if complete:
            cause = msg(
                "Too few gauges have a baseline to use it, so the answer rests on the model's and "
                "the gauges' errors, which are usually larger than a leak's effect."
            )
        else:
            cause = msg(
                "There is no baseline, so the answer rests on the model's and the gauges' errors, "
                "which are usually larger than a leak's effect."
            )
        advice = msg(
            "On simulated leaks the first pipe is then near the leak one time in five, against "
            "nine in ten. Add baseline_m: the same hour before the leak."
        )
        return [replace(reading, baseline_m=None) for reading in readings], [
            joined([cause, advice])
        ]
    left_out = msg("Left out for want of a baseline: {nodes}.", nodes=lacking)
    return complete, [left_out] if lacking else []


def _gauge_nodes(network: Network, model: str, readings: Sequence[Reading], leaks: int) -> Indices:
    names = Names(network.nodes, "node", model)
    nodes: list[int] = []
    for reading in readings:
        node = names.place_of(reading.node, reading.where)
        if node in nodes:
            raise InputError(
                msg(
                    "{where}: node '{node}' has a pressure already. Give each gauge "
                    "once, for one time of day.",
                    where=reading.where,
                    node=reading.node,
                )
            )
        nodes.append(node)
    if len(nodes) < GAUGES_PER_LEAK * leaks:
        raise InputError(
            msg(
                "Each leak has a place and a size, so {leaks} of them cannot be found "
                "with fewer than {needed} gauges. Usable gauges: {count}.",
                leaks=leaks,
                needed=GAUGES_PER_LEAK * leaks,
                count=len(nodes),
            )
        )
    if len(network.pipes) < leaks:
        raise InputError(
            msg(
                "{file} has fewer pipes than the {leaks} leaks to be found.",
                file=model,
                leaks=leaks,
            )
        )
    return np.array(nodes)


def _switch_note(snapshot: Snapshot, link: int, at: time) -> str:
    name, is_open = snapshot.network.links[link], snapshot.is_open[link]
    if snapshot.network.length_m[link]:
        state = (
            msg("Pipe '{pipe}' is taken as open", pipe=name)
            if is_open
            else msg("Pipe '{pipe}' is taken as closed", pipe=name)
        )
    else:
        state = (
            msg("Pump '{pump}' is taken as on", pump=name)
            if is_open
            else msg("Pump '{pump}' is taken as off", pump=name)
        )
    return msg(
        "{assumption}, which fits the gauges better than the model's own state at {at:%H:%M}.",
        assumption=state,
        at=at,
    )


def _doubts(
    search: Search, fit: GaugeFit, leak_m3h: float | None, has_baseline: bool
) -> Iterator[str]:
    """Signs that the model or the question is wrong in a way that the probabilities miss."""
    if fit.verdict == "poor":
        excuse = msg("With a baseline the ranking may still hold, if only elevations are wrong.")
        yield joined([fit.sentence, excuse if has_baseline else ""])
    fitted_m3h = max(float(search.weighing.flows_m3h[0].sum()), 0)
    if leak_m3h and not 1 / FLOW_MISMATCH < fitted_m3h / leak_m3h < FLOW_MISMATCH:
        yield msg(
            "The gauges point to {fitted_m3h:.1f} m³/h, not {leak_m3h:.1f}. Check that flow and "
            "its unit, and that the model has the night's demand and open valves.",
            fitted_m3h=fitted_m3h,
            leak_m3h=leak_m3h,
        )


def _ranked_leaks(network: Network, search: Search, near_m: float, is_doubtful: bool) -> list[Leak]:
    weighing = search.weighing
    pipes = search.sites.pipe[weighing.sets]
    order = matched_to_first(network, pipes)
    pipes = np.take_along_axis(pipes, order, axis=1)
    flows_m3h = np.take_along_axis(weighing.flows_m3h, order, axis=1)
    return [
        rank_pipes(
            network,
            pipes[:, leak],
            weighing.probability,
            flows_m3h[:, leak],
            near_m=near_m,
            clarity=search.clarity(leak),
            is_doubtful=is_doubtful,
        )
        for leak in np.argsort(-flows_m3h[0]).tolist()
    ]
