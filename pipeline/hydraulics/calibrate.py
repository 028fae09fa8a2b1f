"""Spreads emitters over a model until it loses a given flow."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import time

import numpy as np

from pipeline.errors import InputError
from pipeline.hydraulics.engine import Engine, UnsolvableError, open_engine
from pipeline.hydraulics.inp import ModelFile
from pipeline.hydraulics.names import Names
from pipeline.hydraulics.zones import Zones, end_weights
from pipeline.message import joined, msg, msg_n
from pipeline.methods.leak_search.emitters import (
    at_exponent,
    first_coefficients,
    weighted_lengths_m,
)
from pipeline.methods.leak_search.location import Reading
from pipeline.methods.leak_search.network import Network
from pipeline.methods.units import Floats

TOLERANCE = 0.005
MOST_ITERATIONS = 25
NO_ZONES = Zones()
ACCURACIES = (1e-3, 1e-4, 1e-5)
STEEPEST = 1.8
TOO_STEEP = msg("EPANET seldom balances emitters of an exponent near 2. Choose a lower --exponent.")
TOO_MUCH = msg(
    "Check that the flow is in cubic metres an hour, that the model's sources and mains can "
    "supply it, and that its demands do not hold the losses already."
)


@dataclass(frozen=True, eq=False)
class ModelLeakage:
    """A model's results at one time of day, or its means over the whole simulation."""

    leak_m3h: float
    pressures_m: Floats
    lowest_m: Floats
    is_mean: bool = False


@dataclass(frozen=True, eq=False)
class Calibration:
    model: ModelFile
    network: Network
    before: ModelLeakage
    after: ModelLeakage
    exponent: float
    emitters: int
    iterations: int
    notes: Sequence[str]
    warnings: Sequence[str]


def calibrate_emitters(
    model: ModelFile,
    leak_m3h: float,
    *,
    at: time | None = None,
    exponent: float | None = None,
    zones: Zones = NO_ZONES,
    replace_emitters: bool = False,
    tolerance: float = TOLERANCE,
) -> Calibration:
    """A copy of the model that loses `leak_m3h` at the time `at`, or else on average.

    Emitters that the model has already count towards that flow, unless they are to be replaced.
    """
    with open_engine(model) as engine:
        network, own_exponent, own = engine.network, engine.exponent, engine.emitters()
        exponent = exponent or own_exponent
        unit = engine.emitter_unit(exponent)
        before = _outcome(engine, at)
        warnings = engine.warnings
    weights, notes = end_weights(model, network, zones)
    kept = at_exponent(own, before.pressures_m, own_exponent, exponent) * (not replace_emitters)

    def trial(coefficients: Floats) -> tuple[ModelFile, ModelLeakage]:
        """What is solved is the very text that will be saved."""
        written = {network.nodes[i]: coefficients[i] / unit for i in np.flatnonzero(coefficients)}
        copy = model.with_emitters(written, exponent, f"Calibrated to {leak_m3h:g} m3/h of leakage")
        with open_engine(copy) as engine:
            try:
                return copy, _outcome(engine, at)
            except UnsolvableError as error:
                advice = TOO_STEEP if exponent > STEEPEST else TOO_MUCH
                fault = msg("With the leakage added, {error}", error=error)
                raise UnsolvableError(joined([fault, advice])) from None

    calibrated, base = trial(kept) if own.any() else (model, before)
    if own.any():
        notes.append(
            _own_emitters_note(int(np.count_nonzero(own)), replace_emitters, base.leak_m3h)
        )
    if base.leak_m3h > leak_m3h * (1 + tolerance):
        raise InputError(
            msg(
                "{file} loses {leak_m3h:.2f} m³/h already, more than the {target_m3h:g} "
                "asked for. To spread the leakage afresh, add --replace-emitters, and "
                "clear any [LEAKAGE] section.",
                file=model.name,
                leak_m3h=base.leak_m3h,
                target_m3h=leak_m3h,
            )
        )

    # An emitter at a pressure below zero would let water in.
    lengths_m = weighted_lengths_m(network, weights, network.is_junction & (base.lowest_m > 0))
    if not lengths_m.any():
        raise InputError(
            msg("No junction of {file} has both pressure and a weight above zero.", file=model.name)
        )
    missing_m3h = max(leak_m3h - base.leak_m3h, leak_m3h * tolerance / 100)
    added = first_coefficients(missing_m3h, lengths_m, base.pressures_m, exponent)

    history: list[tuple[float, float]] = []
    scale = 1.0
    while len(history) < MOST_ITERATIONS:
        calibrated, after = trial(kept + scale * added)
        history.append((scale, max(after.leak_m3h - base.leak_m3h, missing_m3h / 100)))
        # Aim well inside the tolerance, to leave room for EPANET's own, looser, accuracy.
        if abs(after.leak_m3h / leak_m3h - 1) <= tolerance / 5:
            break
        scale = _next_scale(history, missing_m3h)
        if scale > 1e4:
            break
    if abs(after.leak_m3h / leak_m3h - 1) > tolerance:
        fault = msg(
            "{file} cannot be made to lose {target_m3h:g} m³/h: the last try gave {leak_m3h:.2f}.",
            file=model.name,
            target_m3h=leak_m3h,
            leak_m3h=after.leak_m3h,
        )
        raise UnsolvableError(joined([fault, TOO_MUCH]))
    calibrated, remarks = _accurate_enough(calibrated, at, leak_m3h, tolerance)
    return Calibration(
        model=calibrated,
        network=network,
        before=before,
        after=after,
        exponent=exponent,
        emitters=int(np.count_nonzero(kept + added)),
        iterations=len(history),
        notes=notes + remarks,
        warnings=warnings + _warnings(model, network, before, after),
    )


def modelled_pressures_m(
    model: ModelFile, readings: Sequence[Reading], usual: ModelLeakage
) -> Floats:
    """The model's pressure for each reading: at its own time if it has one, else as in `usual`."""
    with open_engine(model) as engine:
        names = Names(engine.network.nodes, "node", model.name)
        nodes = np.array([names.place_of(reading.node, reading.where) for reading in readings])
        pressures_m: Floats = usual.pressures_m[nodes]
        seconds = np.array([engine.seconds_to(r.at) if r.at else -1 for r in readings])
        for now in engine.simulate(max(int(seconds.max()), 0)):
            pressures_m = np.where(seconds >= now, engine.pressures_m()[nodes], pressures_m)
    return pressures_m


def _own_emitters_note(count: int, are_replaced: bool, leak_m3h: float) -> str:
    if are_replaced:
        return msg_n(
            "The model's own {count} emitter is replaced.",
            "The model's own {count} emitters are replaced.",
            count,
        )
    return msg_n(
        "The model's own {count} emitter is kept, and loses {leak_m3h:.2f} m³/h of it.",
        "The model's own {count} emitters are kept, and lose {leak_m3h:.2f} m³/h of it.",
        count,
        leak_m3h=leak_m3h,
    )


def _accurate_enough(
    model: ModelFile, at: time | None, leak_m3h: float, tolerance: float
) -> tuple[ModelFile, list[str]]:
    """The model with an accuracy at which plain EPANET finds its leakage too, and notes on that.

    EPANET stops when the flows as a whole are steady, which may be well before small emitters are.
    """
    copy = model
    notes: list[str] = []
    while True:
        with open_engine(copy, as_written=True) as engine, suppress(UnsolvableError):
            if abs(_outcome(engine, at).leak_m3h / leak_m3h - 1) <= tolerance * 0.8:
                return copy, notes
        tighter = [accuracy for accuracy in ACCURACIES if accuracy < engine.own_accuracy]
        if not tighter:
            return model, [
                msg("At the model's own Accuracy and Trials, EPANET may show other leakage.")
            ]
        copy = model.with_option("Accuracy", tighter[0]).with_option("Trials", engine.trials)
        notes = [
            msg(
                "Its Accuracy is tightened to {accuracy:g}, for EPANET to find that leakage.",
                accuracy=tighter[0],
            )
        ]


def _outcome(engine: Engine, at: time | None) -> ModelLeakage:
    """Each solution holds until the next."""
    if at is not None or engine.duration_s == 0:
        engine.run_to(at)
        pressures = engine.pressures_m()
        return ModelLeakage(float(engine.leakage_m3h().sum()), pressures, pressures)
    leak = mean_leak = 0.0
    pressures = mean_pressures = np.zeros(len(engine.network.nodes))
    lowest, earlier = pressures + np.inf, 0
    for now in engine.simulate(engine.duration_s):
        share = (now - earlier) / engine.duration_s
        mean_leak, mean_pressures = mean_leak + share * leak, mean_pressures + share * pressures
        leak, pressures, earlier = float(engine.leakage_m3h().sum()), engine.pressures_m(), now
        lowest = np.minimum(lowest, pressures)
    return ModelLeakage(mean_leak, mean_pressures, lowest, is_mean=True)


def _next_scale(history: Sequence[tuple[float, float]], target_m3h: float) -> float:
    """Multiply by target / simulated, and by more once leakage is seen to lower the pressure."""
    scale, flow_m3h = history[-1]
    slope = 1.0
    if len(history) > 1:
        steps = np.log(np.divide(history[-1], history[-2]))
        slope = float(np.clip(steps[1] / steps[0], 0.2, 1.5))
    return float(scale * (target_m3h / flow_m3h) ** (1 / slope))


def _warnings(
    model: ModelFile, network: Network, before: ModelLeakage, after: ModelLeakage
) -> list[str]:
    warnings = []
    drained = np.flatnonzero(network.is_junction & (after.lowest_m < 0) & (before.lowest_m >= 0))
    if drained.size:
        warnings.append(
            msg(
                "With this leakage the pressure falls below zero at {count} of the "
                "junctions, such as '{node}'. If the model's demands hold the losses "
                "already, take them out.",
                count=drained.size,
                node=network.nodes[drained[0]],
            )
        )
    if any([word.upper() for word in row] == ["PRESSURE", "KPA"] for row in model.rows("OPTIONS")):
        warnings.append(
            msg(
                "The model reports pressures in kPa. Its emitters are per metre, as "
                "EPANET 2.3 reads them; versions 2.0 and 2.2 read them per kPa, and will "
                "show far more leakage."
            )
        )
    return warnings
