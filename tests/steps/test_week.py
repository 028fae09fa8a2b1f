"""A network that changes, the logbook, proof of savings and the month, against planted truth."""

import json

import numpy as np
import pytest

from flows.night import run_job
from pipeline.errors import InputError
from pipeline.project.folder import load_project
from pipeline.steps.context import Job
from tests.flows.small_utility import query
from tests.small_utility import (
    FLOW,
    NIGHT_USE_M3H,
    demand,
    hours,
    times,
    write_export,
    write_project,
)

HEAD = "sector,connections,mains_km,population,pressure_m,n1"
TS = times(200, 60, "2025-01-01")
DAY = (TS - TS[0]).astype(int) / 86_400
FLOW_M3H = demand(TS, 4) + np.random.default_rng(1).normal(0, 0.03, len(TS))
LATER = np.datetime64("2025-05-01") <= TS


def run(folder, columns, html=False):
    write_export(folder, "flows.csv", TS, columns)
    return run_job(Job(folder, html=html))


def night_flows(folder):
    sql = "SELECT median(mnf_m3h) FROM daily GROUP BY day >= '2025-05-01' ORDER BY min(day)"
    return [flow for (flow,) in query(folder, sql)]


def assert_quiet(folder):
    assert query(folder, "FROM alarms") == []
    assert query(folder, "FROM repairs") == []


def test_a_new_meter_in_another_unit(tmp_path):
    channels = "channel,sector,role,unit,from,to\n"
    channels += "old,A,inflow,m3/h,,2025-04-30\nnew,A,inflow,l/s,2025-05-01,\n"
    run(write_project(tmp_path, channels), {"old": FLOW_M3H, "new": 1.3 * FLOW_M3H / 3.6})
    assert night_flows(tmp_path) == pytest.approx([4, 5.2], rel=0.01)
    assert_quiet(tmp_path)


def test_a_sector_that_doubles(tmp_path):
    sectors = f"{HEAD},from,to\nA,400,8,1000,40,1,,2025-04-30\nA,800,16,2000,40,1,2025-05-01,\n"
    run(write_project(tmp_path, sectors=sectors), {"q": FLOW_M3H * (1 + LATER)})
    assert night_flows(tmp_path) == pytest.approx([4, 8], rel=0.01)
    uses = query(tmp_path, "SELECT DISTINCT round(night_use_m3h, 6) FROM daily ORDER BY 1")
    assert uses == [(NIGHT_USE_M3H,), (2 * NIGHT_USE_M3H,)]
    assert_quiet(tmp_path)


def test_overlapping_rows_are_both_named(tmp_path):
    sectors = f"{HEAD},from,to\nA,400,8,1000,40,1,,2025-05-01\nA,800,16,2000,40,1,2025-05-01,\n"
    with pytest.raises(InputError, match=r"(line|row) 3.*(line|row) 2"):
        load_project(write_project(tmp_path, sectors=sectors))


def test_a_tank_that_fills_at_night_with_a_coarse_gauge(tmp_path):
    ts = times(60)
    filling_m3h = np.where(hours(ts) < 6, 9.0, -3.0)
    level_m = 1 + (np.cumsum(filling_m3h) - filling_m3h) / 4 / 30
    level_m = np.round(level_m + np.random.default_rng(2).normal(0, 0.003, len(ts)), 2)
    channels = "channel,sector,role,unit,area_m2\nq,A,inflow,m3/h,\nh,A,tank_level,m,30\n"
    write_export(
        write_project(tmp_path, channels),
        "a.csv",
        ts,
        {"q": demand(ts) + filling_m3h, "h": level_m},
    )
    run_job(Job(tmp_path, html=False))
    assert night_flows(tmp_path) == pytest.approx([10, 10], rel=0.06)
    assert_quiet(tmp_path)


def test_an_alarm_that_was_no_leak_leaves_the_list_and_counts_as_use(tmp_path, nightflow):
    run(write_project(tmp_path), {"q": FLOW_M3H + 3 * (DAY >= 170)})
    assert query(tmp_path, "SELECT status FROM plan") == [("open_burst",)]
    note = "=A new laundry, on Mill Lane"
    arguments = ("--sector", "A", "--on", "2025-07-01", "--note", note, "--project", tmp_path)
    nightflow("log", "not_a_leak", *arguments)
    assert "'=A new" in (tmp_path / "logbook.csv").read_text(encoding="utf-8-sig")
    run_job(Job(tmp_path, html=False))
    assert query(tmp_path, "SELECT verdict, note FROM alarms WHERE kind = 'burst'") == [
        ("not_a_leak", note)
    ]
    assert query(tmp_path, "SELECT status FROM plan") != [("open_burst",)]
    leak = "SELECT median(estimated_leak_m3) FROM daily WHERE day {} '2025-06-22'"
    assert query(tmp_path, leak.format(">"))[0] == pytest.approx(
        query(tmp_path, leak.format("<"))[0], rel=0.1
    )


def test_a_survey_shows_what_it_saved_and_when_it_paid(tmp_path):
    write_project(tmp_path, events="sector,kind,start,end\nA,survey,2025-04-28,2025-04-30\n")
    run(tmp_path, {"q": FLOW_M3H + 2 * ~LATER})
    sql = (
        "SELECT saved_m3h, saved_low_m3h, saved_high_m3h, cost_money, payback_days FROM "
        "interventions"
    )
    ((saved, low, high, cost, payback),) = query(tmp_path, sql)
    assert low < 2 < high
    assert (saved, cost) == pytest.approx((2, 8 * 250), rel=0.03)
    assert payback == pytest.approx(2000 / (2 * 24 * 0.3), rel=0.03)


@pytest.mark.parametrize(
    ("leak_m3h", "status"),
    [
        (0 * DAY - 3, "not_due"),
        (0.05 * DAY.clip(20) - 4, "survey_due"),
        (0 * DAY + 5, "survey_did_not_help"),
    ],
)
def test_after_a_survey_the_night_flows_decide(tmp_path, leak_m3h, status):
    sectors = f"{HEAD},nrr_m3_year2\nA,400,8,1000,40,1,3000\n"
    write_project(
        tmp_path,
        sectors=sectors,
        settings="alarms.burst_share = 0.9",
        events="sector,kind,start\nA,survey,2025-01-20\n",
    )
    run(tmp_path, {"q": FLOW_M3H + leak_m3h + 0.5 * (DAY < 20)})
    assert query(tmp_path, "SELECT status FROM plan") == [(status,)]


def test_a_boundary_valve_is_no_burst(tmp_path):
    sectors = f"{HEAD}\nA,400,8,1000,40,1\nB,400,8,1000,40,1\n"
    moved = 2 * (DAY >= 190)
    write_project(tmp_path, FLOW + "r,B,inflow,m3/h\n", sectors)
    run(tmp_path, {"q": FLOW_M3H + moved, "r": FLOW_M3H + 3 - moved})
    assert query(tmp_path, "SELECT sector, kind, other_sector FROM alarms") == [
        ("A", "boundary", "B")
    ]


def test_zones_add_up_in_the_month_its_page_and_the_map(tmp_path, nightflow):
    zones = {"A": "Upper", "B": "Upper", "C": "<Lower>"}
    sectors = f"{HEAD},zone\n" + "".join(f"{s},400,8,1000,40,1,{z}\n" for s, z in zones.items())
    write_project(tmp_path, FLOW + "r,B,inflow,m3/h\ns,C,inflow,m3/h\n", sectors)
    squares = [
        {
            "type": "Feature",
            "properties": {"sector": name},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[x, 4.4e6], [x + 900, 4.4e6], [x, 4.401e6], [x, 4.4e6]]],
            },
        }
        for name, x in zip("ABC", (440e3, 441e3, 442e3), strict=True)
    ]
    (tmp_path / "sectors.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": squares})
    )
    gappy = np.where((DAY >= 35) & (DAY < 42), np.nan, FLOW_M3H)
    run(tmp_path, {"q": FLOW_M3H, "r": gappy, "s": FLOW_M3H}, html=True)
    february_m3 = FLOW_M3H[(DAY >= 31) & (DAY < 59)].sum()
    rows = query(
        tmp_path,
        "SELECT level, name, inflow_m3, measured_share FROM monthly WHERE month = '2025-02-01'",
    )
    month = {name if level != "utility" else level: figures for level, name, *figures in rows}
    assert month["Upper"] == pytest.approx([2 * february_m3, 49 / 56], rel=0.005)
    assert month["utility"] == pytest.approx([3 * february_m3, 77 / 84], rel=0.005)
    overview = (tmp_path / "reports" / "latest" / "index.html").read_text(encoding="utf-8")
    assert overview.partition('id="map"')[2].count("<path") >= 3

    page = tmp_path / "month.html"
    nightflow(
        "report", "--month", "2025-02", "--zone", "<Lower>", "--output", page, "--project", tmp_path
    )
    text = page.read_text(encoding="utf-8")
    assert f"{round(february_m3, -2):,.0f}" in text
    assert "&lt;Lower&gt;" in text
    assert " src=" not in text


def test_other_users_night_use_by_type(tmp_path):
    write_project(
        tmp_path, settings="night.user_types_lh.dairy = 500", users="sector,type,count\nA,dairy,2\n"
    )
    run(tmp_path, {"q": FLOW_M3H})
    assert query(tmp_path, "SELECT max(night_use_m3h) FROM daily")[0][0] == pytest.approx(
        NIGHT_USE_M3H + 1
    )


def test_a_sample_of_customers_gives_the_night_use(tmp_path):
    channels = "channel,sector,role,unit,column\nq,A,inflow,m3/h,\nhomes,A,customers,l/h,home*\n"
    homes = {f"home{n}": np.where(hours(TS) < 6, 2.0 + n % 3, 20.0) for n in range(30)}
    run(write_project(tmp_path, channels), {"q": FLOW_M3H, **homes})
    use_m3h = query(tmp_path, "SELECT median(night_use_m3h) FROM daily")[0][0]
    assert use_m3h == pytest.approx(400 * 3 / 1000, rel=0.02)


def test_the_second_days_exports_are_read_after_init(tmp_path, nightflow):
    def deliver(names, days):
        ts = TS[24 * days.start : 24 * days.stop]
        for name in names:
            write_export(tmp_path, name, ts, {"Flow (m3/h)": demand(ts)})

    deliver(["North_week20.csv", "South.csv"], range(7))
    nightflow("init", tmp_path, "--timezone", "UTC")
    deliver(["North_week21.csv", "South (1).csv"], range(7, 14))
    run_job(Job(tmp_path, html=False))
    assert query(tmp_path, "SELECT count(*) FROM readings GROUP BY channel") == [(14 * 24,)] * 2
