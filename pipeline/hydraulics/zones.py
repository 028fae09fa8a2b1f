"""How leaky each part of a model is, relative to the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from pipeline.errors import InputError, did_you_mean
from pipeline.hydraulics.inp import ModelFile
from pipeline.hydraulics.names import Names
from pipeline.hydraulics.tables import ZoneRow
from pipeline.message import joined, msg
from pipeline.methods.leak_search.network import Network
from pipeline.methods.units import Floats
from pipeline.tabular.names import fold


@dataclass(frozen=True)
class Zones:
    rows: Sequence[ZoneRow] = ()
    measured: Mapping[str, float] = field(default_factory=dict)
    """Each section's indicator in a step test. It is used if the rows give no weights."""


def end_weights(model: ModelFile, network: Network, zones: Zones) -> tuple[Floats, list[str]]:
    """A weight for each end of each link, and notes on them.

    A pipe's or a node's zone is the one in its row, or else its tag in the model. A pipe's weight
    wins over its nodes'. Where there is neither, the mean of the others is taken.
    """
    given = any(row.weight is not None for row in zones.rows)
    by_zone = _zone_weights(zones.rows) if given else zones.measured
    if zones.rows and not (given or by_zone):
        raise InputError(msg("The zones have no weights. Add a column weight, or run a step test."))
    folded = {fold(zone): weight for zone, weight in by_zone.items()}
    of_links, link_zones = _weights(model, "LINK", network.links, zones.rows, folded)
    of_nodes, node_zones = _weights(model, "NODE", network.nodes, zones.rows, folded)
    known = link_zones | node_zones
    unplaced = [zone for zone in by_zone if fold(zone) not in {fold(name) for name in known}]
    if given and unplaced:
        raise InputError(
            msg(
                "Zone '{zone}' has a weight, but no row and no tag in {file} puts a pipe or node "
                "in it.",
                zone=unplaced[0],
                file=model.name,
            )
            + did_you_mean(unplaced[0], known)
        )

    notes = [] if given or not by_zone else [_step_test_note(unplaced, len(by_zone))]
    weights = np.where(np.isnan(of_links)[:, None], of_nodes[network.ends], of_links[:, None])
    has_weight = ~np.isnan(weights)
    halves_m = has_weight * network.length_m[:, None] / 2
    if not halves_m.any():
        return np.ones_like(weights), notes
    mean = float(np.average(np.nan_to_num(weights), weights=halves_m))
    if (rest_km := network.mains_km - halves_m.sum() / 1000) > 0.005:
        notes.append(
            msg(
                "{rest_km:.2f} km of mains have no weight, and take the mean, {mean:.3g}.",
                rest_km=rest_km,
                mean=mean,
            )
        )
    return np.where(has_weight, weights, mean), notes


def _zone_weights(rows: Sequence[ZoneRow]) -> dict[str, float]:
    weights: dict[str, float] = {}
    for row in rows:
        if row.zone is None or row.weight is None:
            continue
        if weights.setdefault(row.zone, row.weight) != row.weight:
            raise InputError(
                msg(
                    "{where}: zone '{zone}' has another weight in an earlier row.",
                    where=row.where,
                    zone=row.zone,
                )
            )
    return weights


def _weights(
    model: ModelFile,
    kind: str,
    ids: Sequence[str],
    rows: Sequence[ZoneRow],
    by_zone: Mapping[str, float],
) -> tuple[Floats, set[str]]:
    """The weight of each LINK or NODE, NaN for none, and the zones that they are in."""
    names = Names(ids, "pipe" if kind == "LINK" else "node", model.name)
    tags = model.tags(kind)
    zones = [tags.get(name, "") for name in ids]
    own = np.full(len(ids), np.nan)
    for row in rows:
        if name := (row.pipe if kind == "LINK" else row.node):
            place = names.place_of(name, row.where)
            zones[place] = row.zone or zones[place]
            own[place] = np.nan if row.weight is None else row.weight
    of_zone = [by_zone.get(fold(zone), np.nan) for zone in zones]
    return np.where(np.isnan(own), of_zone, own), set(zones) - {""}


def _step_test_note(unplaced: Sequence[str], sections: int) -> str:
    note = msg("The latest step test gives the zones' weights.") if len(unplaced) < sections else ""
    advice = msg(
        "No pipe is known to be in the step test's section {names}. Tag the model's pipes with "
        "their sections, or list them with --zones.",
        names=", ".join(unplaced),
    )
    return joined([note, advice if unplaced else ""])
