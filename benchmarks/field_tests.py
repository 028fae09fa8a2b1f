"""How well the step test and the N1 test recover what was planted in simulated nights.

python -m benchmarks.field_tests [NIGHTS] [FIRST_SEED]
"""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.field_nights import (
    NIGHT_S,
    SHIFTS_S,
    Logger,
    PressureNight,
    StepNight,
    pressure_night,
    real_nights,
    step_night,
)
from pipeline.methods.field.n1_test import N1Fit, fit_night_steps
from pipeline.methods.field.pressure_steps import find_pressure_steps, held_levels, made_by_valve
from pipeline.methods.field.step_test import Closure, Drop, measure_drops
from pipeline.methods.field.usual_night import usual_night
from pipeline.project.settings.field import N1Test, StepTest

REAL = Path(__file__).resolve().parents[2] / "shared" / "data" / "yorkshire" / "inbox"
# The logger, the minutes between closures, and those for which a pressure is held.
LOGGERS = {
    "10 s": (Logger(10), 15, 30),
    "1 min": (Logger(60), 20, 40),
    "1 min, 5 % noise": (Logger(60, 0.05), 20, 40),
    "1 min samples": (Logger(60, averages=False), 20, 40),
    "5 min": (Logger(300), 20, 40),
    "5 min samples": (Logger(300, averages=False), 20, 40),
    "15 min": (Logger(900), 45, 60),
    "15 min, hurried": (Logger(900), 30, 30),
}


@dataclass(frozen=True)
class StepScore:
    error_share: float
    """Nine in ten sections are nearer than this share of the night flow."""
    covered: float
    worst_found: float
    unmeasured: float


@dataclass(frozen=True)
class N1Score:
    within_a_tenth: float
    error: float
    """Nine in ten are nearer than this."""
    covered: float
    refused: float


def drops_of(night: StepNight, with_usual: bool = True) -> list[Drop]:
    rules = StepTest()
    usual = usual_night(night.flow, 0, NIGHT_S, SHIFTS_S) if with_usual else None
    closures = list(map(Closure, night.noted_s, night.shares))
    return measure_drops(night.flow, closures, rules.timing, rules.least_deviations, usual)


def n1_of(night: PressureNight, noted: bool = False, with_usual: bool = True) -> N1Fit | None:
    rules = N1Test()
    found_s = find_pressure_steps(night.pressure, rules.least_step_m, rules.least_level_s)
    found_s = made_by_valve(found_s, night.flow, night.pressure)
    if not (steps_s := night.noted_s if noted else found_s):
        return None
    usual = usual_night(night.flow, 0, NIGHT_S, SHIFTS_S) if with_usual else None
    flow = night.flow.within(0, NIGHT_S)
    held = held_levels(flow, night.pressure, steps_s, rules.timing, usual)
    if len(held) < 2 or min(each.flow_m3h for each in held) <= night.use_m3h:
        return None
    fit = fit_night_steps(held, night.use_m3h, 0)
    return fit if fit.reach <= rules.widest_reach else None


def score_step_tests(nights: Iterable[StepNight], with_usual: bool = True) -> StepScore:
    errors, covered, worst_found, unmeasured = [], [], [], []
    for night in nights:
        drops = drops_of(night, with_usual)
        night_m3h = night.flow.mean(SHIFTS_S[-1] + 9000, SHIFTS_S[-1] + 12_600)
        for drop, true_m3h in zip(drops, night.section_m3h, strict=True):
            unmeasured.append(drop.flow_m3h is None)
            if drop.flow_m3h is not None:
                errors.append(abs(drop.flow_m3h - true_m3h) / night_m3h)
                covered.append(drop.low_m3h <= true_m3h <= drop.high_m3h)
        found = np.array([drop.flow_m3h or 0 for drop in drops]) / night.shares
        worst_found.append(found.argmax() == (night.section_m3h / night.shares).argmax())
    return StepScore(np.quantile(errors, 0.9), *map(np.mean, (covered, worst_found, unmeasured)))


def score_real_nights(folder: Path) -> tuple[int, float, float]:
    """Closures that shut nothing: their number, and the shares that hold 0 and show a drop."""
    nights = [night for path in sorted(folder.glob("*.csv")) for night in real_nights(path)]
    drops = [drop for night in nights for drop in drops_of(night) if drop.flow_m3h is not None]
    covered = np.mean([drop.low_m3h <= 0 <= drop.high_m3h for drop in drops])
    return len(drops), covered, np.mean([drop.status == "ok" for drop in drops])


def score_n1_tests(
    nights: Iterable[PressureNight], noted: bool = False, with_usual: bool = True
) -> N1Score:
    fits = [(n1_of(night, noted, with_usual), night.n1) for night in nights]
    errors, reaches = np.transpose([(abs(fit.n1 - n1), fit.reach) for fit, n1 in fits if fit])
    return N1Score(
        np.mean(errors <= 0.1),
        np.quantile(errors, 0.9),
        np.mean(errors <= reaches),
        1 - len(errors) / len(fits),
    )


def main(count: int = 100, first_seed: int = 1000) -> None:
    seeds = range(first_seed, first_seed + count)
    print("Step test: 90th percentile of error, interval holds, worst section found, unmeasured")
    for name, (logger, dwell_minutes, _) in LOGGERS.items():
        nights = [step_night(seed, logger, dwell_minutes) for seed in seeds]
        for label, with_usual in ((name, True), ("  no other nights", False)):
            shares = vars(score_step_tests(nights, with_usual)).values()
            print(f"{label:20}", *(f"{share:7.1%}" for share in shares))
    if REAL.is_dir():
        print(
            "{} false closures in real nights: {:.1%} hold 0, {:.1%} show a drop".format(
                *score_real_nights(REAL)
            )
        )
    print("N1 test: within 0.1, 90th percentile of error, interval holds, refused")
    for name, (logger, _, minutes) in LOGGERS.items():
        tests = [pressure_night(seed, logger, minutes) for seed in seeds]
        for label, *how in ((name,), ("  times given", True), ("  no other nights", False, False)):
            score = score_n1_tests(tests, *how)
            print(
                f"{label:20} {score.within_a_tenth:7.1%} {score.error:7.3f} "
                f"{score.covered:7.1%} {score.refused:7.1%}"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
