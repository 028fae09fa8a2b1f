"""A simulated town as an EPANET file in any units, and plain EPANET to run such a file.

Nothing here uses nightflow's hydraulics, so its results can stand as the truth.
"""

import os
from itertools import product

from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as En

from pipeline.hydraulics.inp import ModelFile
from pipeline.methods.leak_search.location import Reading

M3H = {"CMH": 1, "LPS": 3.6, "LPM": 0.06, "MLD": 41.66667, "CMD": 1 / 24}
US_M3H = {"GPM": 0.2271247, "CFS": 101.9406, "MGD": 157.7255, "IMGD": 189.4204, "AFD": 51.39508}
M3H |= US_M3H
SIZE, BLOCK_M = 6, 200
GAUGES = ["J00", "J03", "J05", "J22", "J25", "J30", "J33", "J50", "J53", "J55"]
DAY = "[PATTERNS]\n1 0.5 0.4 1.3 1.4 1.2 1.1 1.3 0.8\n[TIMES]\nDuration 24\nPattern Timestep 3\n"


def town(units="CMH", *, leaks=(), supply="gravity", demand=1.0, mapped=True, more=""):
    """Junction Jxy feeds east by pipe Exy and north by Nxy. `leaks` are (pipe, m3/h), mid-pipe.

    The supply is by gravity, through a pressure-reducing `valve`, or by a `pump` with a tank.
    """
    m, mm = (0.3048, 25.4) if units in US_M3H else (1, 1)
    flow, leaks = M3H[units], dict(leaks)
    rows = {name: [] for name in ("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "COORDINATES")}

    def pipe(name, start, end, length_m, diameter_mm):
        if name in leaks:
            rows["JUNCTIONS"].append(f"hole{name} {15 / m} {leaks[name] / flow} steady")
            pipe(f"{name}a", start, f"hole{name}", length_m / 2, diameter_mm)
            start, length_m = f"hole{name}", length_m / 2
        rows["PIPES"].append(f"{name} {start} {end} {length_m / m} {diameter_mm / mm} 120")

    for x, y in product(range(SIZE), repeat=2):
        rows["JUNCTIONS"].append(f"J{x}{y} {(10 + x + y) / m} {demand * 0.8 / flow}")
        rows["COORDINATES"].append(f"J{x}{y} {x * BLOCK_M} {y * BLOCK_M}")
        if x + 1 < SIZE:
            pipe(f"E{x}{y}", f"J{x}{y}", f"J{x + 1}{y}", BLOCK_M, 125 if y == 0 else 80)
        if y + 1 < SIZE:
            pipe(f"N{x}{y}", f"J{x}{y}", f"J{x}{y + 1}", BLOCK_M, 100 if x == 0 else 80)
    rows["JUNCTIONS"].append("Inlet 0 0")
    rows["COORDINATES"] += ["Inlet -200 0", "Source -300 0"]
    pipe("Main", "Inlet", "J00", BLOCK_M, 150)
    head_m = {"gravity": 60, "valve": 90, "pump": 10}[supply]
    rows["RESERVOIRS"].append(f"Source {head_m / m}")
    if supply == "gravity":
        pipe("Feed", "Source", "Inlet", 100, 200)
    elif supply == "valve":
        rows["JUNCTIONS"].append("Above 0 0")
        pipe("Feed", "Source", "Above", 100, 200)
        setting = 60 / 0.3048 * 0.4333 if units in US_M3H else 60
        rows["VALVES"] = [f"PRV Above Inlet {150 / mm} PRV {setting}"]
    else:
        rows["TANKS"].append(f"Tank {55 / m} {3 / m} 0 {8 / m} {20 / m} 0")
        pipe("Riser", "J55", "Tank", BLOCK_M, 125)
        rows["PUMPS"] = ["Pump Source Inlet HEAD curve"]
        rows["CURVES"] = [f"curve {45 / flow} {52 / m}"]
    if not mapped:
        del rows["COORDINATES"]
    text = "".join(f"[{name}]\n" + "".join(f"{r}\n" for r in rows[name]) for name in rows)
    return f"{text}[PATTERNS]\nsteady 1\n[OPTIONS]\nUnits {units}\n{more}\n[END]\n"


def model(*arguments, **options):
    return ModelFile("town.inp", town(*arguments, **options))


def run_epanet(path, units="CMH", nodes=GAUGES):
    """For each hour of the file's simulation, the emitters' m3/h and the pressures in m."""
    api = EpanetAPI(use_project=True)
    api.createproject()
    api.open(str(path), os.devnull, "")
    api.openH()
    api.initH(0)
    hours = {}
    while True:
        hour = api.runH() / 3600
        flows, heads, heights = map(
            api.getnodevalues, (En.EN_EMITTERFLOW, En.EN_HEAD, En.EN_ELEVATION)
        )
        places = {node: api.getnodeindex(node) - 1 for node in nodes}
        metres = 0.3048 if units in US_M3H else 1
        pressures = {node: (heads[i] - heights[i]) * metres for node, i in places.items()}
        hours[hour] = sum(flows) * M3H[units], pressures
        if api.nextH() == 0:
            break
    api.closeH()
    api.close()
    api.deleteproject()
    return hours


def pressures(folder, hour=0, nodes=GAUGES, **options):
    """The town's true pressures in m."""
    path = folder / "truth.inp"
    path.write_text(town(**options))
    _, found = run_epanet(path, nodes=nodes)[hour]
    path.unlink()
    return found


def readings(folder, leaks, *, demand=1.0, **options):
    """Gauges read to a centimetre before the leaks, and with them and another `demand`."""
    before = pressures(folder, **options)
    after = pressures(folder, leaks=leaks, demand=demand, **options)
    return [Reading(node, round(after[node], 2), round(before[node], 2)) for node in after]
