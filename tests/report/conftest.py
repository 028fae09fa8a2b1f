"""Reports to look at, and a browser to look with."""

import csv
import shutil
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from flows.night import run_job
from pipeline.project.folder import load_project
from pipeline.steps.context import Context, Job, latest_scope
from pipeline.steps.html import write_html
from pipeline.store.connection import FILE_NAME, connect

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
MARKUP = "<img src=x onerror=\"document.title='ran'\"></script>"
AWKWARD_NAMES = [
    MARKUP,
    "<b>%{x}</b> & {sector}",
    "=1+1",
    "../../outside",
    "CON",
    "north",
    "North",
    "054",
    "Peñón nº 3",
    "long " * 40 + "name",
]
NIGHT_M3H = 4


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """A project whose every text is awkward, after a run. Each night flow is NIGHT_M3H and more.

    The nth sector adds n m3/h. The week before the end has the spring change of the clock.
    """
    folder = tmp_path_factory.mktemp("awkward") / "project"
    (folder / "inbox").mkdir(parents=True)
    (folder / "nightflow.toml").write_text(
        f"timezone = 'Europe/Madrid'\nname = '''{MARKUP}'''\ncurrency = '<i>$'\n"
        "[[exports]]\nfiles = '*.csv'\ntimezone = 'UTC'\n"
        "[costs]\nwater_per_m3 = 0.5\ninspection_per_km = 200\n"
        "staff = { fitter = 30000 }\n"
        "[costs.crews.'=<u>crew']\nkm_per_day = 2\nstaff = { fitter = 1 }\n"
    )
    rng, places = np.random.default_rng(1), range(len(AWKWARD_NAMES))
    hours = [datetime(2025, 3, 10) + timedelta(hours=hour) for hour in range(22 * 24 - 2)]
    tables = {
        "sectors.csv": [
            ["sector", "connections", "mains_km", "pressure_m", "nrr_m3_year2"],
            *([name, 1000, 10, 40, 9000] for name in AWKWARD_NAMES),
        ],
        "channels.csv": [
            ["channel", "column", "sector", "role", "unit"],
            *(
                [f"{name} flow", f"Q{n}", name, "inflow", "m3/h"]
                for n, name in enumerate(AWKWARD_NAMES)
            ),
            [MARKUP, "absent", "054", "pressure", "m"],
        ],
        "events.csv": [
            ["sector", "start", "kind", "note"],
            ["054", "2025-03-12", "repair", MARKUP],
        ],
        "inbox/flows.csv": [
            ["time", *(f"Q{n}" for n in places)],
            *(
                [
                    hour,
                    *(
                        NIGHT_M3H + n + 10 * (hour.hour != 2) + rng.uniform(0, 0.004)
                        for n in places
                    ),
                ]
                for hour in hours
            ),
        ],
        "inbox/=1&amp;.csv": [[MARKUP, "b"], ["c", "d"]],
    }
    for name, rows in tables.items():
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    run_job(Job(folder))
    return folder


@pytest.fixture(scope="session")
def awkward_names():
    return AWKWARD_NAMES


@pytest.fixture(scope="session")
def rewrite(tmp_path_factory):
    """Writes a project's report anew, with other settings or after SQL on a copy of its store."""

    def write(folder, *overrides, sql="", outlines=None):
        copy = tmp_path_factory.mktemp("report")
        project = replace(load_project(folder, overrides), folder=copy)
        shutil.copyfile(folder / FILE_NAME, copy / FILE_NAME)
        if outlines:
            (copy / "sectors.geojson").write_text(outlines)
        with connect(copy / FILE_NAME, project.settings.timezone) as store:
            if sql:
                store.execute(sql)
            context = Context(project, store)
            write_html(context, latest_scope(context))
        return context.report_folder

    return write


@pytest.fixture(scope="session")
def spanish_report(demo_project, rewrite):
    return rewrite(demo_project, "language='es'", "report.flow_unit='l/s'")


@pytest.fixture(scope="session")
def copy_demo(demo_project, tmp_path_factory):
    """Copies the demo's registers and store, but not its exports, to a folder of a given name."""

    def copy(name):
        folder = tmp_path_factory.mktemp("demo") / name
        shutil.copytree(demo_project, folder, ignore=shutil.ignore_patterns("inbox", "reports"))
        return folder

    return copy


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        pytest.skip("neither Chromium nor Chrome is installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser):
    yield from _watched_page(browser, viewport={"width": 1366, "height": 768})


@pytest.fixture
def phone(browser):
    size = {"width": 390, "height": 800}
    yield from _watched_page(browser, viewport=size, has_touch=True, is_mobile=True)


def _watched_page(browser, **screen):
    """A page with no network. The test fails if it logs an error, or asks for more than files."""
    context = browser.new_context(offline=True, timezone_id="America/Guayaquil", **screen)
    page, faults = context.new_page(), []
    page.set_default_timeout(120_000)
    page.on("console", lambda said: said.type == "error" and faults.append(said.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda asked: asked.url.startswith("file:") or faults.append(asked.url))
    yield page
    context.close()
    assert faults == []
