"""The report as a manager uses it: in Chromium, from a folder, with no network."""

import json
import math
import re
import shlex
from datetime import date, datetime

import pytest
from typer.testing import CliRunner

from flows.cli.app import build_app
from pipeline.demo.scenario import DESIGNS
from pipeline.project.folder import load_project
from pipeline.report.standalone import write_chart_page
from pipeline.steps.context import Context, latest_scope
from pipeline.steps.html import write_html
from pipeline.store.connection import connect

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


def test_spanish_fits_a_phone_and_paper(page, spanish_report):
    page.set_viewport_size({"width": 360, "height": 740})
    for name in ("index.html", "sectors/Castle.html"):
        open_report(page, spanish_report, name)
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


def test_loggers_are_not_called_sound_beside_old_readings(page, demo_project, rewrite):
    sql = "DELETE FROM internal.channel_roles WHERE sector = 'Lakeside'"  # The silent ones.
    report = rewrite(demo_project, "simulated=false", sql=sql)
    for today, is_stale in (("2026-01-01", False), ("2029-09-25", True)):
        page.clock.set_fixed_time(f"{today}T12:00:00Z")
        open_report(page, report, "index.html")
        text = page.inner_text("#loggers")
        assert ("1,364 days old" in text, "None needs attention" in text) == (
            is_stale,
            not is_stale,
        )


def test_back_finds_the_table_as_it_was_left(page, demo_project):
    open_report(page, demo_project)
    page.select_option("#sectors select", "alarm")
    page.fill("#sectors input", "r")
    column(page, "Sector")
    page.click(".bar a[href='#sectors']")
    follow(page, "Market")
    page.go_back()
    assert page.locator(NAMES).all_inner_texts() == ["Foundry", "Harbour", "Market", "Orchards"]
    assert page.input_value("#sectors select") == "alarm"
    assert page.input_value("#sectors input") == "r"
    assert page.inner_text("#sectors [aria-sort=ascending]") == "Sector"


def test_the_arrow_of_the_days_points_as_they_run(page, demo_project):
    open_report(page, demo_project)
    for order in ("ascending", "descending"):
        cells = [" ".join(cell.split()) for cell in column(page, "Survey due")]
        days = [datetime.strptime(cell, "%d %b %Y") for cell in cells if cell != "–"]
        assert days == sorted(days, reverse=order == "descending")
        assert page.get_attribute("#sectors [aria-sort]", "aria-sort") == order


def days_shown(page, chart):
    ends = page.eval_on_selector(f"[data-chart={chart}]", "chart => chart.layout.xaxis.range")
    first, last = (date.fromisoformat(end[:10]) for end in ends)
    return (last - first).days


def test_a_finger_sets_the_span_of_each_chart_of_days(phone, demo_project):
    pages = {"index.html": ["trend"], "sectors/Harbour.html": ["nightFlow", "leakage"]}
    for name, charts in pages.items():
        open_report(phone, demo_project / "reports/latest", name)
        assert "Drag" not in phone.inner_text("main")
        whole = days_shown(phone, charts[0])
        for chart in charts:
            buttons = phone.locator(f"[data-for={chart}] button")
            assert buttons.all_inner_texts() == ["Month", "Year", "All"]
            for button, days in zip(buttons.all(), (31, 365, whole), strict=True):
                button.tap()
                assert [days_shown(phone, each) for each in charts] == [days] * len(charts)
                assert button.get_attribute("aria-pressed") == "true"
                assert button.bounding_box()["height"] >= 36


def test_the_hint_stands_at_the_charts_that_zoom(page, demo_project):
    open_report(page, demo_project, "reports/latest/sectors/Harbour.html")
    hinted = page.locator(".card", has_text="Drag across this chart").locator("[data-chart]")
    assert hinted.count() == 3
    for chart in hinted.all():
        name = chart.get_attribute("data-chart")
        chart.scroll_into_view_if_needed()
        box, before = chart.locator(".nsewdrag").first.bounding_box(), days_shown(page, name)
        page.mouse.move(box["x"] + 100, box["y"] + 50)
        page.mouse.down()
        page.mouse.move(box["x"] + 300, box["y"] + 50, steps=3)
        page.mouse.up()
        assert days_shown(page, name) < before
    assert page.locator("[aria-pressed=true]").count() == 0


def test_an_alarm_offers_each_answer_as_a_command_for_any_folder(page, copy_demo):
    folder = copy_demo("Aguas  d'Or & Co")
    with connect(folder / "nightflow.duckdb") as store:
        context = Context(load_project(folder), store)
        write_html(context, latest_scope(context))
    open_report(page, context.report_folder, "index.html")
    assert "nightflow log" not in page.inner_text("#alarms")
    offered = {}
    for sector in ("Castle", "Harbour"):  # The second is acknowledged already.
        alarm = page.locator("#alarms li", has_text=sector)
        alarm.locator("summary").click()
        assert "--note" in alarm.inner_text()
        offered[sector] = list(map(shlex.split, alarm.locator(".copy").all_inner_texts()))
    assert [words[2] for words in offered["Castle"]] == ["acknowledged", "leak_found", "not_a_leak"]
    assert [words[2] for words in offered["Harbour"]] == ["leak_found", "not_a_leak"]
    done = CliRunner().invoke(
        build_app(["log"]), [*offered["Castle"][2][1:], "--note", "New laundry"]
    )
    assert done.exit_code == 0, done.output
    last = load_project(folder).events["Castle"][-1]
    assert (last.kind, last.note) == ("not_a_leak", "New laundry")


def test_a_burst_has_lost_what_its_chart_shows_for_the_days_named(page, demo_project):
    open_report(page, demo_project, "reports/latest/sectors/Harbour.html")
    lead = " ".join(page.inner_text(".lead").split())
    lost, first, last = re.search(
        r"(\d+) m³ .* lost from (\d+) Dec 2025 to (\d+) Dec", lead
    ).groups()
    december = page.evaluate("data.days.estimated_m3")[-31:]
    before, *days = december[int(first) - 2 : int(last)]
    assert int(lost) == pytest.approx(sum(day - before for day in days), rel=0.03)
    assert "holidays" in lead


def test_each_pressure_says_what_it_is(page, demo_project):
    open_report(page, demo_project, "reports/latest/sectors/Riverside.html")
    text = " ".join(page.inner_text("main").split())
    assert "44.0 m of mean pressure over 365 days" in text
    assert (
        "41.8 m: the median of the last 14 logged days. "
        "The economic level uses 44.0 m, the mean of the last 365 days."
    ) in text


def test_a_band_has_one_colour(page, demo_project):
    open_report(page, demo_project)
    paint = "e => getComputedStyle(e)[e.matches('path') ? 'fill' : 'backgroundColor']"
    for band in "ABCD":
        colours = page.eval_on_selector_all(f".band-{band}", f"all => all.map({paint})")
        assert len(colours) > 1
        assert len(set(colours)) == 1


def test_a_faulty_outline_is_named_and_the_others_are_drawn(page, demo_project, rewrite):
    layer = json.loads((demo_project / "sectors.geojson").read_text())
    features = {feature["properties"]["sector"]: feature for feature in layer["features"]}
    faults = {"Castle": math.nan, "Market": math.inf, "Campus": 1e300, "Station": 5e7}
    for name, x in faults.items():
        features[name]["geometry"]["coordinates"][0][1][0] = x
    point = {"type": "Point", "coordinates": [0, 0]}
    members = [point, features["Harbour"]["geometry"]]
    features["Harbour"]["geometry"] = {"type": "GeometryCollection", "geometries": members}
    features["Hamlets"]["geometry"] = point
    open_report(page, rewrite(demo_project, outlines=json.dumps(layer)), "index.html")
    left_out = {*faults, "Hamlets"}
    assert set(page.locator("#map text").all_text_contents()) == features.keys() - left_out
    assert all(path.bounding_box()["width"] > 80 for path in page.locator("#map path").all())
    for place in ("#warnings", "#map .note"):
        assert {name for name in features if name in page.inner_text(place)} == left_out


def test_spanish_pages_keep_to_their_language_terms_and_unit(page, spanish_report):
    for name in ("index.html", "sectors/Harbour.html"):
        open_report(page, spanish_report, name)
        assert not re.search("(?i)costo|inglés|m[³3]/h| the ", page.text_content("main"))
    assert "De enero de 2025 a diciembre de 2025." in page.inner_text("main")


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
