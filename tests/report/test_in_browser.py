"""The report as a manager uses it: in Chromium, from a folder, with no network."""

import re
from datetime import date

from pipeline.demo.scenario import DESIGNS
from pipeline.report.standalone import write_chart_page

NAMES = "#sectors tbody a"
SECTOR_CHARTS = {"nightFlow", "leakage", "week", "demand", "components", "costs", "sensitivity"}


def open_report(page, folder, name="reports/latest/index.html"):
    page.goto((folder / name).as_uri())


def follow(page, sector):
    with page.expect_navigation():
        page.locator("#sectors").get_by_role("link", name=sector, exact=True).click()


def drawn_charts(page):
    """The names of the page's charts, each of which must show a line or a bar."""
    charts = page.eval_on_selector_all(
        "[data-chart]",
        """charts => charts.map(chart => [
            chart.dataset.chart,
            [...chart.querySelectorAll(".trace path")].some(path => path.getBBox().width > 20),
        ])""",
    )
    assert [name for name, is_drawn in charts if not is_drawn] == []
    return {name for name, _ in charts}


def column(page, heading):
    """Sorts by a column, and gives its cells."""
    header = page.locator("#sectors thead th", has_text=heading)
    header.get_by_role("button").click()
    place = header.evaluate("cell => cell.cellIndex") + 1
    return page.locator(f"#sectors tbody tr > :nth-child({place})").all_inner_texts()


def test_a_manager_sorts_filters_and_follows_a_sector(page, demo_project):
    open_report(page, demo_project)
    assert drawn_charts(page) == {"trend", "ranking", "balance"}
    for card in ("#alarms", "#surveys", "#loggers"):
        first = page.locator(f"{card} li").first.bounding_box()
        assert first["y"] + first["height"] < 768
    assert "Harbour" in page.inner_text("#alarms")  # The burst that the demo leaves running.
    assert "Lakeside" in page.inner_text("#loggers")

    column(page, "Sector")
    assert page.locator(NAMES).all_inner_texts() == sorted(design.name for design in DESIGNS)
    losses = [int(cell.replace(",", "")) for cell in column(page, "Real losses")]
    assert losses == sorted(losses, reverse=True)
    for _ in ("falling", "rising"):
        assert column(page, "Latest night")[-1] == "–"
    page.wait_for_selector(".spark path.js-line", state="attached")

    page.select_option("#sectors select", "logger")
    assert page.locator(NAMES).all_inner_texts() == ["Lakeside"]
    page.select_option("#sectors select", "")
    page.fill("#sectors input", "HÁRB")
    assert page.locator(NAMES).all_inner_texts() == ["Harbour"]

    follow(page, "Harbour")
    assert page.inner_text(".lead").startswith("Find the burst.")
    assert drawn_charts(page) >= SECTOR_CHARTS
    chart = page.locator("[data-chart=leakage]")
    chart.hover()
    assert re.search(r"Fitted rise: [\d.]+ m³/day", chart.locator(".hoverlayer").text_content())


def test_spanish_fits_a_phone_and_paper(page, demo_project, rewrite):
    report = rewrite(demo_project, "language='es'")
    page.set_viewport_size({"width": 360, "height": 740})
    for name in ("index.html", "sectors/Castle.html"):
        open_report(page, report, name)
        assert drawn_charts(page)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert re.search(r"ene 202\d", page.text_content("[data-chart=nightFlow]"))
    assert re.search(r"\d0\.000", page.text_content("[data-chart=costs]"))
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("[data-chart=leakage] svg").first.bounding_box()["width"] > 900


def test_awkward_names_stay_text(page, awkward, awkward_names):
    open_report(page, awkward)
    assert sorted(page.locator(NAMES).all_text_contents()) == sorted(awkward_names)
    ticks = page.locator("[data-chart=ranking] .ytick").all_text_contents()
    assert {name for name in awkward_names if len(name) < 24} <= set(ticks)
    assert page.evaluate("document.documentElement.scrollWidth") == 1366
    follow(page, awkward_names[0])
    assert page.inner_text("h1") == awkward_names[0]
    assert page.title().startswith(awkward_names[0])
    assert "<i>$/year" in page.text_content("[data-chart=costs]")
    assert drawn_charts(page) == SECTOR_CHARTS


def test_old_readings_are_called_old_by_the_reader_s_clock(page, awkward):
    for today, is_stale in ((date(2025, 4, 1), False), (date(2025, 4, 10), True)):
        page.clock.set_fixed_time(f"{today}T12:00:00Z")
        open_report(page, awkward)
        assert page.is_visible("#stale") == is_stale
    assert "10 days old" in page.inner_text("#stale")


def test_a_long_table_comes_in_parts(page, awkward, rewrite, monkeypatch):
    monkeypatch.setattr("pipeline.report.overview.ROWS_AT_A_TIME", 4)
    open_report(page, rewrite(awkward), "index.html")
    assert page.inner_text("#sectors output") == "Showing 4 of 10"
    page.click("#sectors .more")
    assert page.locator(NAMES).count() == 8
    page.fill("#sectors input", "<img")  # It has the least flow, and was not among the eight.
    assert page.locator(NAMES).count() == 1


def test_a_chart_page_stands_alone(page, tmp_path):
    title = "</title></script><script>throw 1</script>"
    figure = {"data": [{"x": [1, 2, 3], "y": [2, 1, float("nan")]}], "layout": {}, "title": title}
    open_report(page, tmp_path, write_chart_page(tmp_path / "one.html", title, [], [figure]).name)
    assert page.inner_text("h1") == title
    assert page.locator(".chart path.js-line").count() == 1
