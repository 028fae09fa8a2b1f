"""What an analyst would write: night flows, leak volumes and one regression for each file.

python benchmarks/plain_script.py PROJECT
"""

import sys
from pathlib import Path

import pandas as pd
import statsmodels.api as sm


def analyse(path: Path, population: float) -> tuple[pd.DataFrame, float]:
    data = pd.read_csv(path, sep=";", decimal=",")
    data.columns = ["time", "flow_m3h", "pressure_m"]
    data.index = pd.to_datetime(data.pop("time"), format="%d/%m/%Y %H:%M")
    night = data.rolling(4).mean().between_time("01:45", "04:45")
    lowest = night.loc[night.groupby(night.index.floor("D"))["flow_m3h"].idxmin()]
    daily = lowest.set_index(lowest.index.floor("D"))
    ndf_h = data["pressure_m"].resample("D").sum() / 4 / daily["pressure_m"]
    daily["leak_m3"] = (daily["flow_m3h"] - population * 0.0006) * ndf_h
    daily = daily.dropna()
    days = sm.add_constant((daily.index - daily.index[0]).days.to_numpy())
    slope = sm.RLM(daily["leak_m3"].to_numpy(), days).fit().params[1]
    return daily, slope * 365 * 365


def main(project: Path) -> None:
    sectors = pd.read_csv(project / "sectors.csv", index_col="sector")
    tables, rates = {}, {}
    for sector, population in sectors["population"].items():
        (path,) = (project / "inbox").glob(f"*/{sector}.csv")
        tables[sector], rates[sector] = analyse(path, population)
    pd.concat(tables, names=["sector"]).to_parquet(project / "script-daily.parquet")
    pd.Series(rates, name="nrr_m3_year2").to_frame().to_parquet(project / "script-nrr.parquet")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
