"""What a sector would do behind a fixed, a timed or a flow-modulated valve outlet.

Head loss grows with flow as Q^1.852 (Hazen-Williams), and leakage with pressure as P^N1 (FAVAD).
Customers' use is taken not to change. A valve only ever lowers the pressure.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pipeline.methods.units import Floats, Mask

Control = Literal["fixed", "timed", "flow_modulated"]
CONTROLS: tuple[Control, ...] = ("fixed", "timed", "flow_modulated")

HAZEN_WILLIAMS = 1.852
LOW_FROM_HOURS = (20, 21, 22, 23, 0, 1, 2)
LOW_UNTIL_HOURS = (4, 5, 6, 7, 8)
MOST_ROUNDS = 30
SETTLED_M = 0.005


@dataclass(frozen=True)
class Today:
    """A sector as logged, in equal intervals. `hour`, the local one, takes every value."""

    hour: NDArray[np.int64]
    flow_m3h: Floats
    leak_m3h: Floats
    pressure_m: Floats
    critical_m: Floats
    inlet_m: Floats | None
    n1: float


@dataclass(frozen=True)
class Outlet:
    """A valve's setting in each interval; `low_hours` are those of a timed one's low setting."""

    setting_m: Floats
    low_hours: tuple[int, int] | None = None


@dataclass(frozen=True)
class Managed:
    """The same intervals behind a valve. `cut_m` is what it takes off today's inlet pressure."""

    outlet: Outlet
    cut_m: Floats
    flow_m3h: Floats
    leak_m3h: Floats
    pressure_m: Floats
    critical_m: Floats


def spread_leakage_m3h(
    night_leak_m3h: Floats, night_pressure_m: Floats, pressure_m: Floats, n1: float
) -> Floats:
    """L = L_night (P / P_night)^N1."""
    return night_leak_m3h * (pressure_m / night_pressure_m) ** n1


def manage(today: Today, control: Control, least_m: float, held_share: float) -> Managed:
    """The lowest outlet that keeps the critical point at `least_m` for `held_share` of the time.

    Less leakage means less flow and less head loss, so setting and flow are found in turn. With
    no inlet logger the setting is that of the average zone point with no flow.
    """
    load = _load(today.flow_m3h)
    logged_m = 0 if today.inlet_m is None else today.inlet_m
    to_average = _resistance(load, logged_m - today.pressure_m)
    inlet_m = today.pressure_m + to_average * load if today.inlet_m is None else today.inlet_m
    to_critical = _resistance(load, inlet_m - today.critical_m)

    # How strongly leakage answers a change of flow. Undamped, a high gain would swing for ever.
    gain = HAZEN_WILLIAMS * today.n1 * to_average * load / today.pressure_m
    flow_m3h, pressure_m = today.flow_m3h, today.pressure_m
    for _ in range(MOST_ROUNDS):
        new_load = _load(flow_m3h)
        uncut_critical_m = today.critical_m + to_critical * (load - new_load)
        needed_m = inlet_m - (uncut_critical_m - least_m)
        outlet = SETTERS[control](needed_m, new_load, today.hour, held_share)
        cut_m = np.maximum(inlet_m - outlet.setting_m, 0)
        last_m = pressure_m
        pressure_m = np.maximum(today.pressure_m - cut_m + to_average * (load - new_load), 0)
        leak_m3h = spread_leakage_m3h(today.leak_m3h, today.pressure_m, pressure_m, today.n1)
        flow_m3h = flow_m3h + (today.flow_m3h - today.leak_m3h + leak_m3h - flow_m3h) / (1 + gain)
        if np.abs(pressure_m - last_m).max() < SETTLED_M:
            break
    return Managed(outlet, cut_m, flow_m3h, leak_m3h, pressure_m, uncut_critical_m - cut_m)


def filled_in(gauge_m: Floats, pressure_m: Floats, flow_m3h: Floats) -> Floats:
    """A gauge's pressure, also where it is NaN: a logger is often lent for a week or two.

    While it logged, it differed from the average pressure by a height and a head loss.
    """
    known, load = ~np.isnan(gauge_m), _load(flow_m3h)
    apart_m = (gauge_m - pressure_m)[known]
    loss = _resistance(load[known], apart_m) - _resistance(load[known], -apart_m)
    height_m = float((apart_m - loss * load[known]).mean())
    return np.where(known, gauge_m, pressure_m + height_m + loss * load)


def burst_fall(highest_m: float, new_highest_m: float, factor: float) -> float:
    """The share by which bursts fall: `factor` times that by which the highest pressure does."""
    return min(max(factor * (1 - new_highest_m / highest_m), 0), 1)


def latest_regime(night_pressure_m: Floats, shift: float, nights: int = 7) -> int:
    """The first of the nights since pressure last moved by the share `shift`, and stayed."""
    if len(night_pressure_m) < 2 * nights:
        return 0
    weekly_m = np.median(np.lib.stride_tricks.sliding_window_view(night_pressure_m, nights), axis=1)
    other = np.flatnonzero(np.abs(weekly_m / weekly_m[-1] - 1) > shift)
    return int(other[-1]) + nights // 2 + 1 if len(other) else 0


def _load(flow_m3h: Floats) -> Floats:
    return np.maximum(flow_m3h, 0) ** HAZEN_WILLIAMS


def _resistance(load: Floats, loss_m: Floats) -> float:
    """k in loss = c + k Q^1.852, by least squares; never negative."""
    varied = load - load.mean()
    return max(float((varied * loss_m).mean() / load.var()), 0) if np.ptp(load) else 0


def _fixed(needed_m: Floats, load: Floats, hour: NDArray[np.int64], held: float) -> Outlet:
    return Outlet(np.full(len(needed_m), np.quantile(needed_m, held)))


def _timed(needed_m: Floats, load: Floats, hour: NDArray[np.int64], held: float) -> Outlet:
    """A high setting, and a low one for the hours of the night that take off most pressure."""
    high_m = float(np.quantile(needed_m, held))
    hourly_m = np.array([np.quantile(needed_m[hour == each], held) for each in range(24)])

    def taken_off(hours: tuple[int, int]) -> float:
        low = _between(np.arange(24), hours)
        return float(low.sum() * (high_m - hourly_m[low].max()))

    low_hours = max(product(LOW_FROM_HOURS, LOW_UNTIL_HOURS), key=taken_off)
    low_m = min(float(hourly_m[_between(np.arange(24), low_hours)].max()), high_m)
    is_lower = low_m < high_m - SETTLED_M
    return Outlet(
        np.where(_between(hour, low_hours), low_m, high_m), low_hours if is_lower else None
    )


def _flow_modulated(needed_m: Floats, load: Floats, hour: NDArray[np.int64], held: float) -> Outlet:
    """A setting that rises with the head loss, c + k Q^1.852, up to the most that is needed."""
    loss_m = _resistance(load, needed_m) * load
    setting_m = loss_m + np.quantile(needed_m - loss_m, held)
    return Outlet(np.minimum(setting_m, needed_m.max()))


def _between(hour: NDArray[np.int64], hours: tuple[int, int]) -> Mask:
    start, end = hours
    return (hour - start) % 24 < (end - start) % 24


SETTERS: dict[Control, Callable[[Floats, Floats, NDArray[np.int64], float], Outlet]] = {
    "fixed": _fixed,
    "timed": _timed,
    "flow_modulated": _flow_modulated,
}
