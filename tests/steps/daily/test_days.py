"""From exports to days, against figures worked out by hand."""

import numpy as np
import pytest

from tests.small_utility import (
    FLOW,
    FLOW_AND_PRESSURE,
    NIGHT_USE_M3H,
    SECTORS,
    days_of,
    demand,
    hours,
    span,
    times,
    update,
    write_export,
    write_project,
)

TS = times(14)
Q = demand(TS)
P = np.where(hours(TS) < 6, 50.0, 40.0)
DAY = "2025-03-08"


@pytest.fixture
def compute_days(tmp_path, context_for):
    def run(columns, ts=TS, **project):
        write_project(tmp_path, **project)
        write_export(tmp_path, "a.csv", ts, columns, suffix="Z")
        context = context_for(tmp_path)
        update(context)
        return context

    return run


def faults(context):
    return {
        day[-2:]: row["status"] for day, row in days_of(context).items() if row["status"] != "ok"
    }


def test_a_day_with_logged_pressure(compute_days):
    context = compute_days({"q": Q, "p": P}, channels=FLOW_AND_PRESSURE)
    day = days_of(context)[DAY]
    assert (day["mnf_m3h"], day["mnf_at"].hour, day["night_use_m3h"]) == (10, 3, NIGHT_USE_M3H)
    assert day["ndf_h"] == pytest.approx(6 + 18 * 40 / 50)
    assert day["leak_m3"] == pytest.approx(9.4 * 20.4)
    assert day["inflow_m3"] == pytest.approx(Q[5 * 96 : 6 * 96].sum() / 4)
    assert (day["pressure_m"], day["min_pressure_m"], day["max_pressure_m"]) == (42.5, 40, 50)
    curve = context.store.sql("SELECT hour, inflow_m3h FROM demand_curves ORDER BY hour").fetchall()
    assert [flow for _, flow in curve] == pytest.approx(Q.reshape(14, 24, 4).mean(axis=(0, 2)))


@pytest.mark.parametrize(
    ("settings", "column", "expected"),
    [
        ('night.use_method = "households"', "night_use_m3h", 400 * 0.0017),
        ('night.ndf_method = "mean_pressure"', "ndf_h", 24 * 42.5 / 50),
        ('night.ndf_method = "assumed"\nnight.assumed_ndf_h = 21', "ndf_h", 21),
        (
            'night.mnf_method = "fixed_hour"\nnight.fixed_hour = "02:00"',
            "mnf_m3h",
            Q[488:492].mean(),
        ),
        ('night.window = ["23:00", "00:00"]', "mnf_m3h", Q[476:480].mean()),
        ("night.service_pressure_m = 45", "service_pressure_share", 0.25),
    ],
)
def test_the_options_of_the_night(compute_days, settings, column, expected):
    context = compute_days({"q": Q, "p": P}, channels=FLOW_AND_PRESSURE, settings=settings)
    assert days_of(context)[DAY][column] == pytest.approx(expected)


def test_meters_are_netted_shared_and_converted(compute_days):
    sectors = SECTORS + "B,100,2,,40,1\nC,300,2,,40,1\n"
    channels = (
        "channel,sector,role,unit,kind,scale\ntrunk,A,inflow,l/s,,\nlink,A,outflow,m3/h,,\n"
        "link,B,shared_inflow,m3/h,,\nlink,C,shared_inflow,m3/h,,\nworks,A,large_user,l,volume,10\n"
    )
    link = demand(TS, 8, seed=1)
    link[span(TS, "2025-03-10T02", "2025-03-10T04")] = np.nan
    columns = {
        "trunk": (Q + np.nan_to_num(link)) / 3.6,
        "link": link,
        "works": np.full(len(TS), 50),
    }
    context = compute_days(columns, sectors=sectors, channels=channels)
    day = days_of(context)[DAY]
    assert (day["mnf_m3h"], day["night_use_m3h"]) == pytest.approx((10, NIGHT_USE_M3H + 2))
    assert days_of(context, "C")[DAY]["mnf_m3h"] == pytest.approx(6)
    assert days_of(context, "B")[DAY]["night_use_m3h"] == pytest.approx(100 * 2.5 * 0.0006)
    assert faults(context) == {"10": "missing_data"}
    assert days_of(context)["2025-03-10"]["mnf_m3h"] is None


def test_negative_leakage_is_kept_and_flagged(compute_days):
    day = days_of(compute_days({"q": demand(TS, 0.4)}))[DAY]
    assert (day["status"], day["flag"]) == ("ok", "negative_leakage")
    assert day["leak_m3"] == pytest.approx(-0.2 * 24)


@pytest.mark.parametrize(
    ("flow", "pressure", "expected"),
    [
        (0, 0, {"08": "supply_cut", "09": "refilling", "10": "refilling"}),
        (0, None, {"08": "supply_cut", "09": "refilling", "10": "refilling"}),
        (0, 40, {"08": "stuck"}),
        (12.3, 40, {"08": "stuck"}),
        (9e6, 40, {"08": "bad_readings"}),
        (np.nan, 40, {"08": "missing_data"}),
    ],
)
def test_six_bad_hours(compute_days, flow, pressure, expected):
    bad = span(TS, f"{DAY}T01", f"{DAY}T07")
    columns = {"q": np.where(bad, flow, Q), "p": np.where(bad, pressure or 0, P)}
    context = compute_days(columns, channels=FLOW if pressure is None else FLOW_AND_PRESSURE)
    assert faults(context) == expected
    assert days_of(context)[DAY]["leak_m3"] is None
    flagged = context.store.execute(
        "SELECT count(flag) FROM readings WHERE channel = 'q'"
    ).fetchone()
    assert flagged == (0 if np.isnan(flow) else 24,)
    assert context.store.execute("SELECT usable_days FROM data_quality").fetchone() == (
        14 - len(expected),
    )


def test_no_tanks_refill_after_a_step_test(compute_days):
    shut = span(TS, f"{DAY}T02", f"{DAY}T04")
    context = compute_days({"q": Q, "p": np.where(shut, 0, P)}, channels=FLOW_AND_PRESSURE)
    context.store.execute("INSERT INTO internal.excluded_days VALUES ('A', ?, 'step_test')", [DAY])
    update(context)
    assert faults(context) == {"08": "excluded"}


@pytest.mark.parametrize("reading", [np.nan, 0])
def test_a_failed_gauge_costs_no_day_and_makes_no_jump(compute_days, reading):
    pressure = np.where(span(TS, DAY, "2025-03-11"), reading, P)
    context = compute_days({"q": Q, "p": pressure}, channels=FLOW_AND_PRESSURE)
    day = days_of(context)["2025-03-09"]
    assert faults(context) == {}
    assert (day["ndf_source"], day["ndf_h"]) == ("recent", pytest.approx(20.4))


def test_rationed_supply_gives_no_leakage(compute_days):
    context = compute_days({"q": np.where(hours(TS) < 8, 0, Q)})
    assert {row["status"] for row in days_of(context).values()} == {"intermittent_supply"}
    assert days_of(context)[DAY]["supply_h"] == 16


def test_a_coarse_meter_that_counts_nothing_at_night_is_no_cut(compute_days):
    pulses = np.diff(np.floor(np.cumsum((demand(TS, 0) * 0.4) / 4)), prepend=0)
    assert faults(compute_days({"q": pulses * 4})) == {}


def test_daily_readings_give_inflow_but_no_night(compute_days):
    ts = times(14, 1440)
    day = days_of(compute_days({"q": 20.0 + np.arange(14)}, ts))[DAY]
    assert (day["status"], day["mnf_m3h"], day["inflow_m3"]) == ("coarse_data", None, 25 * 24)


def test_events_exclude_and_override_days(compute_days):
    events = (
        "sector,start,kind,end,leak_m3\n"
        "A,2025-03-05,exclude,2025-03-06,\nA,2025-03-08,override,,99\n"
    )
    context = compute_days({"q": Q}, events=events)
    day = days_of(context)[DAY]
    assert faults(context) == {"05": "excluded", "06": "excluded"}
    assert (day["leak_m3"], day["flag"]) == (99, "overridden")
    assert day["computed_leak_m3"] == pytest.approx(9.4 * 24)


def test_a_sector_without_its_inputs_gets_what_can_be_had(compute_days):
    day = days_of(compute_days({"q": Q}, sectors="sector,connections,mains_km\nA,,\n"))[DAY]
    assert (day["status"], day["mnf_m3h"], day["leak_m3"]) == ("no_night_use", 10, None)


def test_a_stray_file_makes_no_decades_of_days(tmp_path, context_for):
    write_export(write_project(tmp_path), "now.csv", TS, {"q": Q})
    write_export(tmp_path, "lost-clock.csv", times(2, start="2000-01-01"), {"q": Q[:192]})
    context = context_for(tmp_path)
    update(context)
    assert len(days_of(context)) == 16
