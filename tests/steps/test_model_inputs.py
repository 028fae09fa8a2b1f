from datetime import date, time

import pytest

from pipeline.steps.model_inputs import alarm_observations, step_test_weights

FILES = {
    "nightflow.toml": 'timezone = "Europe/Madrid"\ncurrency = "EUR"',
    "sectors.csv": "sector,connections,mains_km\nS,100,2",
    "channels.csv": "channel,sector,role,unit,node\nP,S,pressure,m,J1\nQ,S,monitor,m,J2",
}


@pytest.fixture
def context(tmp_path, context_for):
    """Through March 2025, gauge P reads the day of the month plus a hundredth of the local hour."""
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    made = context_for(tmp_path)
    made.store.execute("""
        CREATE OR REPLACE VIEW readings AS
        SELECT 'P' AS channel, ts, day(ts) + hour(ts) / 100 AS value, NULL AS flag
        FROM range(TIMESTAMPTZ '2025-03-01', TIMESTAMPTZ '2025-04-01', INTERVAL 1 HOUR) AS t(ts);
        INSERT INTO internal.daily (sector, day, status, day_h, missing_minutes, bridged_minutes)
        SELECT 'S', day, if(day(day) = 21, 'excluded', 'ok'), 24, 0, 0
        FROM range(DATE '2025-03-01', DATE '2025-04-01', INTERVAL 1 DAY) AS t(day)
    """)
    return made


def observed(context, *alarms, at=time(3)):
    for kind, started, cleared in alarms:
        days = [day and date(2025, 3, day) for day in (started, started, cleared)]
        context.store.execute(
            "INSERT INTO internal.alarms (sector, kind, started_on, raised_on, cleared_on, "
            "flow_m3h, baseline_m3h, lost_m3) VALUES ('S', ?, ?, ?, ?, 9, 1, 0)",
            [kind, *days],
        )
    return alarm_observations(context.project, context.store, "S", at)


def test_a_burst_takes_the_seven_usable_nights_on_each_side(context):
    found = observed(context, ("burst", 20, None))
    (reading,) = found.readings
    assert reading.baseline_m == pytest.approx(16.03)
    assert reading.pressure_m == pytest.approx((20 + 22 + 23 + 24 + 25 + 26 + 27) / 7 + 0.03)
    assert found.leak_m3h == 9
    assert found.warnings == ["Left out for want of readings since the alarm: 'Q'."]


def test_the_baseline_starts_after_an_earlier_burst(context):
    found = observed(context, ("burst", 10, 18), ("burst", 20, None))
    assert found.readings[0].baseline_m == pytest.approx(18.53)


def test_an_evening_hour_belongs_to_the_next_days_night(context):
    found = observed(context, ("burst", 20, None), at=time(23))
    assert found.readings[0].baseline_m == pytest.approx(15.23)


def test_creep_takes_the_latest_nights_across_a_clock_change_and_no_flow(context):
    found = observed(context, ("creep", 10, None))
    assert found.readings[0].pressure_m == pytest.approx(28.03)
    assert found.leak_m3h is None


def test_the_latest_step_test_gives_the_weights(context):
    context.store.execute("""
        INSERT INTO internal.step_tests
            (sector, day, section, index_ls_km_bar, status, noted_at, mains_km, run_id)
        SELECT 'S', *, now(), 1, 1 FROM (VALUES
            ('2025-01-01', 'Old', 9, 'ok'), ('2025-03-01', 'A', 0.5, 'ok'),
            ('2025-03-01', 'B', 0.25, 'ok'), ('2025-03-01', 'C', 0.01, 'lost_in_noise'),
            ('2025-03-01', 'D', NULL, 'no_steady_flow'))
    """)
    assert step_test_weights(context.store, "S") == {"A": 0.5, "B": 0.25, "C": 0.01}
