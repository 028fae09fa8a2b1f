"""The simulated readings as export files, each system in its own layout, units and clock."""

import os
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from pathlib import Path

import numpy as np
import polars as pl

from pipeline.demo.clock import LAST_DAY, epoch_s, local_times
from pipeline.demo.loggers import LoggedSeries
from pipeline.methods.units import METRES_PER_BAR

Units = dict[str, tuple[str, str]]
"""The unit and the kind in which each channel was written."""

SCADA_SECTORS = ("Harbour", "Riverside", "Station", "Northgate", "Market")
COUNTER_START_M3 = 612_480
COUNTER_WRAP_M3 = 1_000_000
EXPORTED_S = epoch_s(LAST_DAY + timedelta(days=1))


def write_exports(inbox: Path, series: Mapping[str, Sequence[LoggedSeries]]) -> Units:
    """Write every sector's channels under `inbox`."""
    units = _write_scada(inbox, [each for name in SCADA_SECTORS for each in series[name]])
    layouts: dict[str, Callable[[Path, str, Sequence[LoggedSeries]], Units]] = {
        "Campus": _write_historian,
        "Orchards": _write_counter,
    }
    for name, channels in series.items():
        if name not in SCADA_SECTORS:
            units |= layouts.get(name, _write_logger)(inbox, name, channels)
    return units


def _write_scada(inbox: Path, series: Sequence[LoggedSeries]) -> Units:
    """A file a year and a column a channel: semicolons, decimal commas, l/s, bar, local time."""
    units = {each.channel: "l/s" if each.quantity == "flow" else "bar" for each in series}
    columns = {
        each.channel: each.values / (3.6 if each.quantity == "flow" else METRES_PER_BAR)
        for each in series
    }
    frame = pl.DataFrame({"Date": local_times(series[0].clock.start_s), **columns})
    for (year,), rows in frame.group_by(pl.col("Date").dt.year().alias("year")):
        text = rows.select(frame.columns).write_csv(
            separator=";",
            decimal_comma=True,
            float_precision=3,
            datetime_format="%d/%m/%Y %H:%M",
            line_terminator="\r\n",
        )
        _save(inbox / "scada" / f"simulated-{year}.csv", text)
    return {channel: (unit, "rate") for channel, unit in units.items()}


def _write_logger(inbox: Path, sector: str, series: Sequence[LoggedSeries]) -> Units:
    """A few lines about the logger, then commas, m3/h and metres, in UTC."""
    times = local_times(series[0].clock.start_s).dt.convert_time_zone("UTC")
    frame = pl.DataFrame({"Timestamp": times} | {each.channel: each.values for each in series})
    table = frame.drop_nans().write_csv(float_precision=2, datetime_format="%Y-%m-%dT%H:%M:%SZ")
    _save(
        inbox / "loggers" / f"{sector.lower()}.csv", f"Simulated logger\nSite: {sector}\n\n{table}"
    )
    return {each.channel: ("m3/h" if each.quantity == "flow" else "m", "rate") for each in series}


def _write_historian(inbox: Path, sector: str, series: Sequence[LoggedSeries]) -> Units:
    """A row a reading, with its tag and quality: tabs, l/min and kPa, times with their offset."""
    frames = [
        pl.DataFrame({"Time": local_times(each.clock.start_s)}).select(
            Tag=pl.lit(each.channel),
            Time="Time",
            Value=each.values * (1000 / 60 if each.quantity == "flow" else 100 / METRES_PER_BAR),
            Quality=pl.lit("Good"),
        )
        for each in series
    ]
    text = pl.concat(frames).write_csv(
        separator="\t", float_precision=1, datetime_format="%Y-%m-%d %H:%M:%S%:z"
    )
    _save(inbox / "historian" / f"simulated-{sector.lower()}.tsv", text)
    return {
        each.channel: ("l/min" if each.quantity == "flow" else "kPa", "rate") for each in series
    }


def _write_counter(inbox: Path, sector: str, series: Sequence[LoggedSeries]) -> Units:
    """A totaliser that wraps at six digits, with date and time in separate columns."""
    meter, gauge = series
    volume_m3 = meter.values * meter.clock.length_h
    index_m3 = (COUNTER_START_M3 + np.cumsum(volume_m3) - volume_m3) % COUNTER_WRAP_M3
    times = local_times(meter.clock.start_s)
    columns = {
        "Date": times.dt.strftime("%d.%m.%Y"),
        "Time": times.dt.strftime("%H:%M"),
        meter.channel: index_m3,
        gauge.channel: gauge.values,
    }
    text = pl.DataFrame(columns).write_csv(separator=";", float_precision=2)
    _save(inbox / "meters" / f"simulated-{sector.lower()}.txt", text)
    return {meter.channel: ("m3", "counter"), gauge.channel: ("m", "rate")}


def _save(path: Path, text: str) -> None:
    """Dated as if exported after the last reading: a brand-new file may be taken as unfinished."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode())
    os.utime(path, (EXPORTED_S, EXPORTED_S))
