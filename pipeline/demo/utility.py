"""A whole project folder of a simulated utility."""

import json
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from pipeline.demo import changes, registers, scenario
from pipeline.demo.exports import write_exports
from pipeline.demo.loggers import LoggedSeries, log_sector
from pipeline.demo.network import Truth, simulate

SEED = 1
STEP_TEST_FILE = "step-test-castle.csv"
FIELD_COMMANDS = (
    "log leak_found --sector Harbour",
    "report --month 2025-10",
    f"step-test {STEP_TEST_FILE} --sector Castle",
    f"n1-test --sector Hillside --night {scenario.PRESSURE_STEPS[0][0]:%Y-%m-%d}",
    "pressure-plan --sector Hillside",
)
"""What a user can try in the folder, after `nightflow`."""


def write_demo(folder: Path, seed: int = SEED) -> dict[str, Truth]:
    """Write settings, registers and exports into `folder`, and return each sector's truth."""
    truths = {design.name: simulate(design, seed) for design in scenario.DESIGNS}
    series: dict[str, Sequence[LoggedSeries]] = {
        name: log_sector(truth, truths, seed)
        for name, truth in truths.items()
        if name != scenario.UNLOGGED
    }
    series = changes.with_tank_and_new_meter(series)
    units = write_exports(folder / "inbox", series)
    tables = {
        "sectors.csv": list(changes.dated_sectors(map(registers.sector_row, truths.values()))),
        "channels.csv": list(changes.dated_channels(registers.channel_rows(series, units))),
        "events.csv": [row for truth in truths.values() for row in registers.event_rows(truth)],
        "logbook.csv": changes.LOGBOOK,
        "billing.csv": [row for truth in truths.values() for row in registers.billing_rows(truth)],
        "pipes.csv": [row for design in scenario.DESIGNS for row in registers.pipe_rows(design)],
        STEP_TEST_FILE: list(registers.step_test_rows(truths["Castle"])),
    }
    for name, rows in tables.items():
        registers.write_rows(folder / name, rows)
    (folder / "sectors.geojson").write_text(json.dumps(changes.outlines()), encoding="utf-8")
    settings = files("pipeline.demo") / "nightflow.toml"
    (folder / "nightflow.toml").write_bytes(settings.read_bytes())
    return truths
