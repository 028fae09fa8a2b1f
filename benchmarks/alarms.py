"""How many bursts are raised within three days, and how many alarms are false.

python -m benchmarks.alarms            data/planted, simulated sectors, real flows, data/ltown
python -m benchmarks.alarms --seed 2   other simulated sectors

Beside each stands the rule "a night 20 % over the median of the 14 before".
"""

import time
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import typer

from benchmarks.shared_projects import real_flows, store_after_run, store_with_added, truth
from benchmarks.simulated_nights import SCENARIOS, simulate_many
from pipeline.methods.alarms.watch import Watch, watch_nights
from pipeline.project.settings.nrr import Alarms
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
    with store_after_run("ltown") as store:
        _show_ltown(store)


if __name__ == "__main__":
    typer.run(main)
