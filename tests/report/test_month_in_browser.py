"""The month's page, on a phone and on paper."""

import re
from datetime import date
from itertools import pairwise

import pytest

from pipeline.project.folder import load_project
from pipeline.steps.month_report import month_page
from pipeline.store.connection import connect

# The demo's sectors, by their place in sectors.csv. The last has no logger.
ZONES = ["A", "A/x", "A/y", "A B", "C", "D", "E", "F", "G", None, None, None]
ROWS = """rows => rows.map(row => [
    row.cells[0].textContent,
    Number(row.cells[1].textContent.replaceAll(",", "")),
    parseFloat(getComputedStyle(row.cells[0]).paddingLeft) > 0,
])"""


@pytest.fixture(scope="module")
def show_month(copy_demo):
    folder = copy_demo("zoned")

    def show(page, zones, *overrides, zone=None):
        with connect(folder / "nightflow.duckdb") as store:
            for table in ("sector_rows", "sectors"):
                store.execute(
                    f"UPDATE internal.{table} AS t SET zone = (?::VARCHAR[])"
                    "[(SELECT position FROM internal.sectors AS s WHERE s.sector = t.sector)]",
                    [zones],
                )
            store.execute("UPDATE internal.interventions SET day = '2025-10-06'")
        page.set_content(month_page(load_project(folder, overrides), date(2025, 10, 1), zone)[1])

    return show


def rows_that_add_up(page):
    """The names in the first table, with a dash before each that is indented."""
    *rows, (last, total, _) = page.locator("table").first.locator("tbody tr").evaluate_all(ROWS)
    assert last == "Total"
    assert sum(leak for _, leak, is_inner in rows if not is_inner) == pytest.approx(total, abs=5)
    return ["-" * is_inner + name for name, _, is_inner in rows]


def sheets(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True)))


def test_every_zone_is_listed_and_they_add_up(page, show_month):
    show_month(page, ZONES)
    names = ["A", "-x", "-y", "-Rest of the zone", "A B", *"CDEFG", "In no zone"]
    assert rows_that_add_up(page) == names
    works = int(re.search(r"(\d+) interventions are logged", page.inner_text("main"))[1])
    assert f"And {works - 4} more" in page.inner_text("main")
    assert sheets(page) == 1
    show_month(page, ZONES, zone="A")
    assert rows_that_add_up(page) == ["x", "y", "Rest of the zone"]


def test_what_does_not_fit_is_summed_and_said(page, show_month):
    show_month(page, [f"{letter}/inner" for letter in "ABCDEFGHIJKL"])
    assert rows_that_add_up(page) == list("ABCDEFGHIJK")
    assert "are not listed" in page.inner_text("main")
    assert sheets(page) == 1
    show_month(page, [None] * 12)
    assert rows_that_add_up(page)[6:] == ["5 other sectors"]


def test_a_spanish_month_can_be_read_on_a_phone(phone, show_month):
    show_month(phone, ZONES, "language='es'")
    assert phone.inner_text("h1") == "Fugas en octubre de 2025"
    cut = "all => all.filter(each => each.scrollWidth > each.clientWidth).length"
    assert phone.eval_on_selector_all("html, .scroll, td", cut) == 0
    labels = [text.bounding_box() for text in phone.locator(".trend text:visible").all()]
    assert min(box["height"] for box in labels) >= 11
    months = [box for box in labels if box["y"] == labels[-1]["y"]]
    assert len(months) > 2
    assert all(a["x"] + a["width"] < b["x"] for a, b in pairwise(months))
