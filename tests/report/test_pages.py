"""What the pages say, read as text."""

import html
import json
import re

import pytest

from flows.night import run_job
from pipeline.demo.scenario import DESIGNS
from pipeline.report.language import Language
from pipeline.steps.context import Job


def read(path):
    """The words of a page, and the numbers of its charts."""
    body, rest = path.read_text(encoding="utf-8").split('<script id="chart-data"')
    text = html.unescape(re.sub(r"<[^>]*>", " ", body))
    return " ".join(text.split()), json.loads(re.search(r">(.*?)</script>", rest)[1])


def report_of(folder, sectors, settings="", **registers):
    (folder / "nightflow.toml").write_text(f"timezone = 'UTC'\n{settings}")
    for name, rows in {"sectors": sectors, **registers}.items():
        (folder / f"{name}.csv").write_text(rows)
    run_job(Job(folder))
    return folder / "reports" / "latest"


def test_each_awkward_name_has_its_own_page(awkward, awkward_names):
    latest = awkward / "reports" / "latest"
    index = (latest / "index.html").read_text(encoding="utf-8")
    links = {html.unescape(n): at for at, n in re.findall(r'href="(sectors/.*?)">(.*?)</a>', index)}
    assert set(links) == set(awkward_names)
    assert len({link.lower() for link in links.values()}) == len(awkward_names)
    assert set(awkward.parent.rglob("*.html")) == {
        latest / link for link in ["index.html", *links.values()]
    }
    for place, name in enumerate(awkward_names):
        _, charts = read(latest / links[name])
        assert charts["days"]["mnf_m3h"][-1] == 4 + place
    for path in latest.rglob("*.html"):
        assert not re.search("<img|<u>|<i>|<b>%", path.read_text(encoding="utf-8"))


def test_the_week_is_on_the_utility_s_clock(awkward):
    """The lowest hour is 02:00 UTC. Madrid skipped 02:00 on 30 March 2025."""
    _, charts = read(awkward / "reports/latest/sectors/054.html")
    assert charts["night_hours"][-3:] == [
        "2025-03-29T03:00",
        "2025-03-30T04:00",
        "2025-03-31T04:00",
    ]
    week = charts["week"]
    assert (week["first_day"], week["inflow_m3h"]["step_minutes"]) == ("2025-03-25", 60)
    assert week["inflow_m3h"]["values"][5 * 24 :][:6] == [21, 21, None, 21, 11, 21]


def test_a_rejected_file_and_an_unread_logger_are_on_the_first_page(awkward):
    text, _ = read(awkward / "reports/latest/index.html")
    assert "=1&amp;.csv File rejected" in text
    assert "054 No readings" in text


def test_the_library_is_stored_once(demo_project):
    reports = demo_project / "reports"
    assert [path.parent.name for path in reports.rglob("plotly*")] == ["assets"]
    assert {path.relative_to(reports).parts[0] for path in reports.rglob("*.html")} == {"latest"}
    assert max(path.stat().st_size for path in reports.rglob("*.html")) < 100_000


def test_the_totals_set_like_beside_like(tmp_path):
    """A and B have an ELL of (18 x 10 + 0.8 x 1000) x 50 x 0.365 + sqrt(2000 x 4000 / 1 / 2)."""
    sectors = (
        "sector,connections,mains_km,pressure_m,nrr_m3_year2,carl_m3\n"
        "A,1000,10,50,4000,59885\nB,1000,10,50,4000,10000\nC,1000,10,,4000,7000\n"
    )
    report = report_of(tmp_path, sectors, "costs = { water_per_m3 = 1, inspection_per_km = 200 }")
    text, _ = read(report / "index.html")
    assert "One sector loses more than is economic, by 40,000 m³ a year." in text
    assert "Real losses 69,900 m³/year" in text
    assert "Economic level 39,800 m³/year" in text
    assert "The volumes cover 2 of 3 sectors." in text
    assert "lose a further 7,000 m³ a year" in text


def test_a_sector_with_nothing_says_what_to_supply(tmp_path):
    report = report_of(tmp_path, "sector,connections,mains_km\nA,,\n")
    assert "There are no results yet." in read(report / "index.html")[0]
    text, _ = read(report / "sectors/A.html")
    for remedy in ("channels.csv", "Give connections", "Give mains_km", "Give water_per_m3"):
        assert remedy in text


def test_a_project_with_no_sectors_has_a_report(tmp_path):
    report = report_of(tmp_path, "sector,connections,mains_km\n")
    assert "There are no results yet." in read(report / "index.html")[0]


@pytest.mark.parametrize("language", ["en", "es"])
def test_every_status_can_be_shown(demo_project, rewrite, language):
    """Deals the statuses out over the demo's sectors. None may be left as a code."""
    words = Language(language, "EUR")
    statuses = {
        "plan": list(words.codes["plan_status"]),
        "nrr_fits": ["ok", "flat", "too_loose", "falling", "too_few_days", "failed"],
        "balance": list(words.codes["balance_status"]),
    }
    deal = "[1 + (SELECT position FROM sectors AS s WHERE s.sector = t.sector) % {}]"
    sql = "".join(
        f"UPDATE internal.{table} AS t SET status = {codes}{deal.format(len(codes))};"
        for table, codes in statuses.items()
    )
    sql += """
        UPDATE internal.plan SET action = CASE
            WHEN status IN ('survey_due', 'never_surveyed', 'open_burst') THEN 'survey'
            WHEN status IN ('not_plausible', 'losses_unexplained') THEN 'check_sector'
            WHEN status <> 'no_interval' THEN 'renew'
        END;
    """
    days = list(words.codes["day_status"])
    sql += f"UPDATE internal.daily AS t SET status = {days}{deal.format(len(days))} "
    sql += "WHERE day > '2025-12-20'"
    report = rewrite(demo_project, f"language='{language}'", sql=sql)
    texts = [read(path)[0] for path in report.rglob("*.html")]
    assert len(texts) == len(DESIGNS) + 1
    texts = [re.sub(r"--project \S+", "", text) for text in texts]
    left = set(re.findall(r"\b[a-z]+_\w+|\bNone\b(?! [a-z])|\bnan\b|[{}]", " ".join(texts)))
    # Columns that a user is told of, and the words to type after `nightflow log`.
    assert left <= {"night_use_m3h", "billed_m3", "input_m3", "leak_found", "not_a_leak"}


def test_thin_and_odd_readings_say_what_is_wrong(tmp_path):
    flows = {
        "new": lambda day, hour: 5 + hour if day == 9 else "",
        "negative": lambda day, hour: -5 - hour,
        "frugal": lambda day, hour: 0.1 + hour / 100,
        "stopped": lambda day, hour: 5 + hour if day < 2 else "",
        "daily": lambda day, hour: 5 + day if hour == 0 else "",
    }
    rows = [
        ",".join([f"2025-06-{day:02} {hour:02}:00", *(str(f(day, hour)) for f in flows.values())])
        for day in range(1, 10)
        for hour in range(24)
    ]
    (tmp_path / "inbox").mkdir()
    (tmp_path / "inbox" / "flows.csv").write_text("\n".join([f"time,{','.join(flows)}", *rows]))
    report = report_of(
        tmp_path,
        "sector,connections,mains_km,pressure_m,nrr_m3_year2\n"
        + "".join(f"{name},1000,10,40,0\n" for name in flows),
        "costs = { water_per_m3 = 1, inspection_per_km = 200 }",
        channels="channel,sector,role,unit\n" + "".join(f"{n},{n},inflow,m3/h\n" for n in flows),
    )
    expected = {
        "new": "too few usable days",
        "negative": "Check the roles of its meters",
        "frugal": "come out negative",
        "stopped": "No reading since 1 Jun 2025",
        "daily": "Export readings at least every hour",
    }
    assert "One sector has negative losses" in read(report / "index.html")[0]
    for name, words in expected.items():
        assert words in read(report / "sectors" / f"{name}.html")[0]
