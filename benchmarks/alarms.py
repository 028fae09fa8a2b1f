"""How many bursts are raised within three days, and how many alarms are false.

python -m benchmarks.alarms            data/planted, simulated sectors, real flows, data/ltown
python -m benchmarks.alarms --seed 2   other simulated sectors, and other days for planted bursts

Beside each stands the rule "a night 20 % over the median of the 14 before".
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from zipfile import ZipFile

import numpy as np
import polars as pl
import typer

from benchmarks.shared_projects import DATA, real_flows, store_after_run, store_with_added, truth
from benchmarks.simulated_nights import (
    NOISY_KINDS,
    SCENARIOS,
    nights_from,
    noisy_hours,
    scatter_m3h,
    simulate_many,
)
from pipeline.methods.alarms.alarm import Alarm
from pipeline.methods.alarms.watch import Watch, watch_nights
from pipeline.methods.nights import Nights
from pipeline.project.settings.nrr import Alarms
from pipeline.steps.nights import Window, load_nights, n1_by_sector
from pipeline.store.tables import arrays_by_sector

IN_TIME_DAYS = 3
NIGHTS = """
    SELECT sector, day - DATE '0001-01-01' + 1 AS day, mnf_m3h FROM daily
    WHERE status = 'ok' ORDER BY sector, day
"""
BRIEF = "SELECT count(*) FROM alarms WHERE kind <> 'creep' AND cleared_on - raised_on <= 7"
RAISED = "SELECT raised_on FROM alarms WHERE kind = 'burst' AND sector = ? ORDER BY 1"


@dataclass
class Tally:
    bursts: int = 0
    in_time: int = 0
    false: int = 0
    years: float = 0

    def add(self, bursts: list[tuple[int, int]], raised: list[int], days: int) -> None:
        """An alarm is false if no burst ran on its day or the day before. Days are ordinals."""
        self.bursts += len(bursts)
        self.in_time += sum(
            any(0 <= day - first <= IN_TIME_DAYS for day in raised) for first, _ in bursts
        )
        self.false += sum(
            not any(first <= day <= last + 1 for first, last in bursts) for day in raised
        )
        self.years += days / 365

    def __str__(self) -> str:
        return f"{100 * self.in_time / self.bursts:.1f} | {self.false / self.years:.2f}"


def simple_rule(days: np.ndarray, mnf_m3h: np.ndarray) -> list[int]:
    """The first night of each run of high nights."""
    before = np.median(np.lib.stride_tricks.sliding_window_view(mnf_m3h[:-1], 14), axis=1)
    is_high = mnf_m3h[14:] > 1.2 * before
    return days[14:][is_high & ~np.append(False, is_high[:-1])].tolist()


def on_planted(store) -> tuple[Tally, Tally]:
    ours, simple = Tally(), Tally()
    rows = truth("planted/true_bursts.csv")
    for sector, nights in arrays_by_sector(store, NIGHTS).items():
        bursts = [(_day(row["start"]), _day(row["end"])) for row in rows if row["sector"] == sector]
        days = int(np.ptp(nights["day"])) + 1
        ours.add(bursts, _raised(store, sector), days)
        simple.add(bursts, simple_rule(nights["day"], nights["mnf_m3h"]), days)
    return ours, simple


def on_simulated(sectors) -> tuple[Tally, Tally, float]:
    """And the seconds of CPU that the watch took."""
    ours, simple, rules, cpu_s = Tally(), Tally(), Alarms().rules(), 0.0
    for sector in sectors:
        nights, watch, started = sector.nights, Watch(), time.thread_time()
        alarms = watch_nights(watch, nights, rules) + watch.open_alarms
        cpu_s += time.thread_time() - started
        first, days = nights.first_day.toordinal(), len(nights.mnf_m3h)
        ours.add(sector.bursts, [a.raised_on - first for a in alarms if a.kind == "burst"], days)
        known = np.flatnonzero(~np.isnan(nights.mnf_m3h))
        simple.add(sector.bursts, simple_rule(known, nights.mnf_m3h[known]), days)
    return ours, simple, cpu_s


def on_real_flows(seed: int, runs: int = 4) -> tuple[float, float]:
    """The share of bursts planted in data/bwdf that is found in four nights, and the alarms a
    sector and year of the unaltered real sectors that are gone within a week.

    A burst is a quarter of the night flow, starts at any hour, and lasts two weeks.
    """
    flows, rng, found = real_flows(), np.random.default_rng(seed), []
    is_night = (flows["time"].dt.hour() == 3).to_numpy()
    for _ in range(runs):
        added, starts = {}, {}
        for name in flows.columns[1:]:
            hours = np.arange(60 * 24, len(flows) - 100 * 24, 90 * 24)
            hours += rng.integers(45 * 24, size=len(hours))
            night_m3h = np.where(is_night, flows[name].to_numpy(), np.nan)
            added[name] = np.zeros(len(flows))
            for hour in hours:
                added[name][hour : hour + 14 * 24] = (
                    np.nanmedian(night_m3h[hour - 60 * 24 : hour][-45 * 24 :]) / 4
                )
            starts[name] = [
                (flows["time"][int(hour)] + timedelta(hours=23)).toordinal() for hour in hours
            ]
        with store_with_added(flows, added) as store:
            for name, first_nights in starts.items():
                raised = _raised(store, name)
                found += [any(-1 <= day - first < 4 for day in raised) for first in first_nights]
    brief, years = 0, 0
    for project in ("bwdf", "yorkshire"):
        with store_after_run(project) as store:
            brief += store.sql(BRIEF).fetchall()[0][0]
            years += store.sql("SELECT count(*) / 365 FROM daily").fetchall()[0][0]
    return float(np.mean(found)), brief / years


@dataclass(frozen=True)
class Found:
    """Shares of the planted bursts, and alarms a sector and year with none planted."""

    in_four_nights: float
    in_two_weeks: float
    cleared_early: float
    """Of those found: cleared while they still ran."""
    brief: float
    alarms: float

    def __str__(self) -> str:
        shares = self.in_four_nights, self.in_two_weeks, self.cleared_early
        return " | ".join(
            [*(f"{100 * share:.1f}" for share in shares), f"{self.brief:.2f}", f"{self.alarms:.2f}"]
        )


def on_each_alone(sectors: Sequence[Nights], seed: int, runs: int = 1) -> Found:
    """Bursts as in `on_real_flows`, given straight to the watch, with no peers or holidays."""
    rng, delays, early = np.random.default_rng(seed), [], []
    for nights in [*sectors] * runs:
        with_bursts, first_nights = _with_bursts(nights, rng)
        alarms = _burst_alarms(with_bursts)
        for first in first_nights:
            own = next((alarm for alarm in alarms if -1 <= alarm.raised_on - first < 14), None)
            delays.append(own.raised_on - first if own else np.inf)
            early += [(own.cleared_on or np.inf) < first + 14] if own else []
    alarms = [alarm for nights in sectors for alarm in _burst_alarms(nights)]
    brief = sum((alarm.cleared_on or np.inf) - alarm.raised_on <= 7 for alarm in alarms)
    years = sum(len(nights.mnf_m3h) for nights in sectors) / 365
    shares = (float(np.mean(each)) for each in (np.less(delays, 4), np.isfinite(delays), early))
    return Found(*shares, brief / years, len(alarms) / years)


def noisy_sectors(count: int, seed: int) -> list[Nights]:
    """So many of each kind, whose nights scatter by 15 %."""
    return [
        nights_from(noisy_hours(kind, [seed, number, each]))
        for number, kind in enumerate(NOISY_KINDS)
        for each in range(count)
    ]


def nights_alone(sectors: Sequence[Nights]) -> list[Nights]:
    """As where the days are too noisy to help, or are not known."""
    return [replace(nights, inflow_m3=nights.inflow_m3 * np.nan) for nights in sectors]


def made_noisy(nights: Nights, scatter: float = 0.15) -> Nights:
    """With the steady leakage at which its nights scatter by that share."""
    more_m3h = scatter_m3h(nights.mnf_m3h) / scatter - np.nanmedian(nights.mnf_m3h)
    return _with_added(nights, np.full((len(nights.mnf_m3h), 24), more_m3h))


def stored_nights(project: str) -> list[Nights]:
    with store_after_run(project) as store:
        ((first, last),) = store.sql("SELECT min(day), max(day) FROM daily").fetchall()
        sectors = sorted(n1_by_sector(store).items())
        return list(load_nights(store, [Window(name, first, last, n1, ()) for name, n1 in sectors]))


def homes() -> Nights:
    """The homes of data/households as one sector: their mean use in each hour, times 1,000."""
    with ZipFile(DATA / "households" / "swm_trialA_clean.zip") as archive:
        rows = pl.read_csv(archive.read("swm_trialA_clean.csv"), separator=";", infer_schema=False)
    hour = pl.col("datetime").str.to_datetime("%d/%m/%Y %H:%M:%S").dt.truncate("1h").alias("hour")
    means = rows.group_by(hour).agg(pl.col("diff").cast(float).mean()).sort("hour")
    flows_m3h = means.upsample("hour", every="1h")["diff"].to_numpy()[24 - means["hour"][0].hour :]
    return nights_from(flows_m3h[: len(flows_m3h) // 24 * 24].reshape(-1, 24))


def _with_bursts(nights: Nights, rng: np.random.Generator) -> tuple[Nights, list[int]]:
    """And the first night of each."""
    added_m3h, first_nights = np.zeros(24 * len(nights.mnf_m3h)), []
    for earliest in range(60 * 24, len(added_m3h) - 60 * 24, 90 * 24):
        hour = earliest + int(rng.integers(45 * 24))
        night_m3h = np.nanmedian(nights.mnf_m3h[hour // 24 - 45 : hour // 24])
        added_m3h[hour : hour + 14 * 24] = night_m3h / 4
        first_nights.append(nights.first_day.toordinal() + (hour + 20) // 24)
    return _with_added(nights, added_m3h.reshape(-1, 24)), first_nights


def _with_added(nights: Nights, hourly_m3h: np.ndarray) -> Nights:
    return replace(
        nights,
        mnf_m3h=nights.mnf_m3h + hourly_m3h[:, 3],
        night_leak_m3h=nights.night_leak_m3h + hourly_m3h[:, 3],
        inflow_m3=nights.inflow_m3 + hourly_m3h.sum(axis=1),
    )


def _burst_alarms(nights: Nights) -> list[Alarm]:
    watch = Watch()
    alarms = watch_nights(watch, nights, Alarms().rules()) + watch.open_alarms
    return sorted((a for a in alarms if a.kind == "burst"), key=lambda alarm: alarm.raised_on)


def each_alone(seed: int, count: int) -> Iterator[tuple[str, Found]]:
    noisy, yorkshire = noisy_sectors(count, seed), stored_nights("yorkshire")
    yield "simulated, 15 % scatter", on_each_alone(noisy, seed)
    yield "the same, nights alone", on_each_alone(nights_alone(noisy), seed)
    for name, sectors in {
        "bwdf's DMA01": stored_nights("bwdf")[:1],
        "Yorkshire": yorkshire,
        "Yorkshire at 15 % scatter": [made_noisy(nights) for nights in yorkshire],
        "households at 15 % scatter": [made_noisy(homes())],
        "L-Town": stored_nights("ltown"),
    }.items():
        yield name, on_each_alone(sectors, seed, runs=40)


def _show_ltown(store) -> None:
    nights = arrays_by_sector(store, NIGHTS)["AB"]
    raised, simple = _raised(store, "AB"), simple_rule(nights["day"], nights["mnf_m3h"])
    print("| pipe | start | hole, mm | delay, days | the rule's |\n|---|---|---|---|---|")
    unmatched = set(raised)
    for leak in truth("ltown/leaks.csv"):
        start = _day(leak["start"])
        if leak["kind"] == "abrupt" and start >= nights["day"][0]:
            ours, its = (
                next((day - start for day in days if 0 <= day - start <= 7), "missed")
                for days in (raised, simple)
            )
            unmatched -= set(range(start, start + 8))
            hole_mm = 1000 * float(leak["diameter_m"])
            print(f"| {leak['pipe']} | {leak['start'][:10]} | {hole_mm:.0f} | {ours} | {its} |")
    print("Other burst alarms:", *map(date.fromordinal, sorted(unmatched)))


def _raised(store, sector: str) -> list[int]:
    return [day.toordinal() for (day,) in store.execute(RAISED, [sector]).fetchall()]


def _day(stamp: str) -> int:
    return date.fromisoformat(stamp[:10]).toordinal()


def main(seed: int = 1, sectors: int = typer.Option(100, help="In each scenario.")) -> None:
    print("| data | in 3 days % | false a sector-year | the rule's % | the rule's false |")
    print("|---|---|---|---|---|")
    with store_after_run("planted") as store:
        print("| data/planted | {} | {} |".format(*on_planted(store)))
    everything = []
    for name in SCENARIOS:
        everything += simulate_many(name, sectors, seed)
        print("| {} | {} | {} |".format(name, *on_simulated(everything[-sectors:])))
    ours, simple, cpu_s = on_simulated(everything)
    print(f"| all simulated | {ours} | {simple} |")
    print(f"\n{1000 * cpu_s / ours.years:.1f} ms of CPU a sector and year\n")
    print(
        "Real flows: {:.1%} of planted bursts found in four nights; {:.2f} brief alarms a "
        "sector and year\n".format(*on_real_flows(seed))
    )
    print("| data | in 4 nights % | in 2 weeks % | cleared early % | brief alarms | all alarms |")
    print("|---|---|---|---|---|---|")
    for name, found in each_alone(seed, max(sectors // 4, 1)):
        print(f"| {name} | {found} |")
    print()
    with store_after_run("ltown") as store:
        _show_ltown(store)


if __name__ == "__main__":
    typer.run(main)
