"""A sector's rates of rise: by its night flows, by its inflow, and by one plain line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import hypot, pi

import numpy as np

from pipeline.message import msg
from pipeline.methods.nights import Nights, Works, median
from pipeline.methods.nrr import logbook
from pipeline.methods.nrr.changepoints import averaged_slope, search
from pipeline.methods.nrr.model import Model
from pipeline.methods.nrr.noise import scatter
from pipeline.methods.nrr.pressure import pressure_factors, pressure_steps
from pipeline.methods.nrr.rules import NrrRules
from pipeline.methods.nrr.sawtooth import Sawtooth, fit_sawtooth, robust_coefficients
from pipeline.methods.nrr.screening import Reasons, Screened, screen
from pipeline.methods.nrr.season import season_shapes
from pipeline.methods.nrr.stretches import known_breaks, lay_out
from pipeline.methods.nrr.transients import long_bursts, yearly_plateaus
from pipeline.methods.nrr.verdict import Rate, judge, reaches, too_few_days
from pipeline.methods.units import Floats, Ints

_DAYS_FOR_A_SEASON = 330
_CORRECTION_DOUBT = 0.25
_SWING_SHARE = 0.1
_MOST_SEARCHES = 3
_HUBER_USUAL_LIMIT = 1.345


@dataclass(frozen=True)
class Fit:
    """A rate and its evidence. Arrays have a value for each day of the series."""

    method: str
    rate: Rate
    used: Ints
    volume_m3: Floats
    line_m3: Floats
    """NaN outside the stretches."""
    left_out: Reasons
    use_m3: Floats
    sawtooth: Sawtooth | None = None
    reference_pressure_m: float | None = None


def fit_all(
    nights: Nights, connections: int | None, rules: NrrRules, with_inflow: bool
) -> dict[str, Fit]:
    """By method. The inflow is fitted if it is asked for, or the night flows give no rate."""
    night_flows = fit_night_flows(nights, connections, rules)
    fits = [night_flows, fit_plain_line(night_flows, connections, rules)]
    if with_inflow or night_flows.sawtooth is None:
        fits.append(fit_inflow_trend(nights, connections, rules))
    return {fit.method: fit for fit in fits}


def fit_night_flows(nights: Nights, connections: int | None, rules: NrrRules) -> Fit:
    """The natural rate of rise, in m3/year per year, from daily leakage at today's pressure.

        leakage(t) = level of the stretch + slope x t + season(t) + noise

    A stretch runs from one survey or repair to the next, logged or found in the data. Bursts that
    pass are left out. The rate is the slope, in m3/day per day, x 365 x 365.

    Parameters
    ----------
    nights
        The sector's days: leak volumes in m3, pressures in m, N1 and the logged works.
    connections
        Only sets the rate under which the sector is called flat.
    rules
        The settings under [nrr].
    """
    factors, reference_m = pressure_factors(nights, rules)
    uses_m3h = nights.mnf_m3h - nights.night_leak_m3h
    uses_m3h = uses_m3h[~np.isnan(uses_m3h)]
    use_m3 = 24 * median(uses_m3h) if len(uses_m3h) else 0
    fit = _fit("night_flows", nights, nights.leak_m3 * factors, use_m3, rules)
    fit = replace(fit, reference_pressure_m=reference_m)
    if fit.sawtooth is None:
        return fit
    # N1 is never exact, so a rate that leans on the correction is less sure.
    leaning = float(np.log(factors[fit.used]).mean()) * fit.sawtooth.slope
    doubt = hypot(_CORRECTION_DOUBT * leaning, _unseen_season(fit.used, use_m3))
    return replace(fit, rate=_rate(fit.sawtooth, doubt, connections, rules))


def fit_inflow_trend(nights: Nights, connections: int | None, rules: NrrRules) -> Fit:
    """The saw-tooth of daily inflow, which is that of leakage where use is steady."""
    fit = _fit("inflow_trend", nights, nights.inflow_m3, 0, rules)
    if fit.sawtooth is None:
        return fit
    doubt = _unseen_season(fit.used, median(fit.sawtooth.level_m3))
    return replace(fit, rate=_rate(fit.sawtooth, doubt, connections, rules))


def fit_plain_line(of: Fit, connections: int | None, rules: NrrRules) -> Fit:
    """One robust line through all days of another fit, repairs and bursts included."""
    days = np.arange(len(of.volume_m3))
    t = days[~np.isnan(of.volume_m3)]
    plain = replace(of, method="plain_line", used=t, sawtooth=None)
    if len(t) < rules.min_days:
        return replace(plain, rate=too_few_days(len(t), rules))
    y, away = of.volume_m3[t], t - t.mean()
    level, slope = robust_coefficients(
        y, np.column_stack([np.ones(len(t)), away]), _HUBER_USUAL_LIMIT
    )
    error = _line_error(away, y - level - slope * away)
    return replace(
        plain,
        rate=judge(float(slope), reaches(error), median(y), connections, rules),
        line_m3=level + slope * (days - t.mean()),
    )


def _line_error(away: Floats, residuals: Floats) -> float:
    """The standard error of a line's slope, given how long its residuals linger."""
    size = 2 * len(residuals)
    covariance, overlap = (
        np.fft.irfft(np.abs(np.fft.rfft(values, size)) ** 2)[: len(residuals) // 2]
        for values in (residuals, away)
    )
    lingers = np.cumprod(covariance > 0)
    variance = (2 * (covariance * overlap) @ lingers - covariance[0] * overlap[0]) / len(residuals)
    return float(np.sqrt(max(variance, 0)) / (away @ away))


def _unseen_season(used: Ints, use_m3: float) -> float:
    """The slope that a yearly swing of use could add, in a record too short to show it."""
    unseen = max(1 - float(used[-1] - used[0]) / _DAYS_FOR_A_SEASON, 0)
    return unseen * _SWING_SHARE * use_m3 * 2 * pi / 365


def _rate(sawtooth: Sawtooth, doubt: float, connections: int | None, rules: NrrRules) -> Rate:
    """`doubt` is a standard error of the slope that the regression cannot see."""
    reach = reaches(hypot(sawtooth.steady_error, doubt), sawtooth.jump_slopes)
    return judge(
        sawtooth.slope + sawtooth.shift, reach, median(sawtooth.level_m3), connections, rules
    )


def _fit(method: str, nights: Nights, volume_m3: Floats, use_m3: float, rules: NrrRules) -> Fit:
    """The evidence, with the rate that holds if it has no saw-tooth."""
    days = _screened_apart(volume_m3, use_m3, nights.works, rules)
    left_out, line_m3 = days.left_out, np.full(len(volume_m3), np.nan)
    rate = too_few_days(len(days.t), rules)
    fit = Fit(method, rate, days.t, volume_m3, line_m3, left_out, days.weekday_m3)
    if len(days.t) < rules.min_days:
        return fit
    shapes = season_shapes(nights.first_day.toordinal() + np.arange(len(volume_m3)))
    if not rules.find_season or days.t[-1] - days.t[0] < _DAYS_FOR_A_SEASON:
        shapes = shapes[:, :0]
    model = _searched(nights, days, shapes, use_m3, rules)
    layout = lay_out(model, use_m3, nights.works, rules)
    left_out[model.series.t] = np.where(layout.in_works, "works", "short_stretch")
    if sum(map(len, layout.spans)) < rules.min_days:
        reason = msg("Too few days lie in stretches of a week or more between repairs.")
        return replace(fit, rate=replace(rate, reason=reason), used=days.t[:0])
    sawtooth = fit_sawtooth(model, layout, shapes)
    shift, error = averaged_slope(model, rules)
    widening = error / float(model.fit.errors[0])
    sawtooth = replace(sawtooth, shift=shift, steady_error=sawtooth.steady_error * widening)
    left_out[sawtooth.used] = None
    for stretch in sawtooth.stretches:
        since = np.arange(stretch.last - stretch.first + 1)
        line_m3[stretch.first + since] = stretch.start_m3 + sawtooth.slope * since
    use = days.weekday_m3 + sawtooth.season_m3
    return replace(fit, used=sawtooth.used, use_m3=use, sawtooth=sawtooth)


def _screened_apart(
    volume_m3: Floats, use_m3: float, works: Sequence[Works], rules: NrrRules
) -> Screened:
    """The step at a change of the register is levelled first, so that it is never a burst."""
    steps_m3 = np.zeros(len(volume_m3))
    for day in (job.first for job in works if job.kind == "register_change" and job.first > 0):
        before, after = (side[np.isfinite(side)] for side in (volume_m3[:day], volume_m3[day:]))
        if len(before) and len(after):
            steps_m3[:day] += median(after[:7]) - median(before[-7:])
    days = screen(volume_m3 + steps_m3, use_m3, works, rules)
    return replace(days, y=days.y - steps_m3[days.t])


def _searched(
    nights: Nights, days: Screened, shapes: Floats, use_m3: float, rules: NrrRules
) -> Model:
    """Where the search shows rises that passed, it marks their days, and is run again without."""
    t, y = days.t, days.y
    openings = _openings(nights, days.left_out, rules)
    for searches_left in reversed(range(_MOST_SEARCHES)):
        model = search(t, y, scatter(y), known_breaks(t, openings), shapes[t], rules)
        in_season = yearly_plateaus(model, use_m3) & rules.find_season
        passed = in_season | long_bursts(model, use_m3, rules)
        if not (searches_left and passed.any() and (~passed).sum() >= rules.min_days):
            break
        days.left_out[t[passed]] = np.where(in_season[passed], "watering", "burst")
        t, y = t[~passed], y[~passed]
    return model


def _openings(nights: Nights, left_out: Reasons, rules: NrrRules) -> Sequence[tuple[int, str]]:
    """The days on which a new level may start, whatever the flows show."""
    openings = logbook.logged_openings(nights.works, len(left_out))
    openings += [(day, "pressure_change") for day in pressure_steps(nights.pressure_m, rules)]
    seen = np.flatnonzero((left_out != "not_ok") & (left_out != "other_regime"))
    for at in np.flatnonzero(np.diff(seen) > rules.gap_days):
        was_switched = (left_out[seen[at] : seen[at + 1]] == "other_regime").any()
        openings.append((int(seen[at + 1]), "regime_change" if was_switched else "gap"))
    return openings
