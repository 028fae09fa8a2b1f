-- What field tests measured. A test that is worked out again replaces its own rows.

CREATE TABLE internal.n1_tests (
    sector VARCHAR NOT NULL,
    day DATE NOT NULL,
    method VARCHAR NOT NULL,
    n1 DOUBLE NOT NULL,
    n1_low DOUBLE NOT NULL,
    n1_high DOUBLE NOT NULL,
    pressure_levels INTEGER NOT NULL,
    high_pressure_m DOUBLE NOT NULL,
    low_pressure_m DOUBLE NOT NULL,
    night_use_m3h DOUBLE NOT NULL,
    run_id INTEGER NOT NULL
);
COMMENT ON TABLE internal.n1_tests IS 'One row a sector and day on which N1 was measured. A refused test is not kept.';
COMMENT ON COLUMN internal.n1_tests.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.n1_tests.day IS 'The day on which the night of the test ended, or the pressure changed.';
COMMENT ON COLUMN internal.n1_tests.method IS 'night_steps or lasting_change.';
COMMENT ON COLUMN internal.n1_tests.n1 IS 'The measured exponent: the slope of ln(night leakage) on ln(pressure).';
COMMENT ON COLUMN internal.n1_tests.n1_low IS 'The lower end of its 90 % interval.';
COMMENT ON COLUMN internal.n1_tests.n1_high IS 'The upper end of its 90 % interval.';
COMMENT ON COLUMN internal.n1_tests.pressure_levels IS 'How many steady spells or nights the slope rests on.';
COMMENT ON COLUMN internal.n1_tests.high_pressure_m IS 'The highest of their pressures.';
COMMENT ON COLUMN internal.n1_tests.low_pressure_m IS 'The lowest of their pressures.';
COMMENT ON COLUMN internal.n1_tests.night_use_m3h IS 'The night use that was taken off the flow, without logged large users.';
COMMENT ON COLUMN internal.n1_tests.run_id IS 'The run that kept the test.';

CREATE TABLE internal.step_tests (
    sector VARCHAR NOT NULL,
    day DATE NOT NULL,
    section VARCHAR NOT NULL,
    noted_at TIMESTAMPTZ NOT NULL,
    closed_at TIMESTAMPTZ,
    mains_km DOUBLE NOT NULL,
    pressure_m DOUBLE,
    pressure_after_m DOUBLE,
    before_m3h DOUBLE,
    after_m3h DOUBLE,
    flow_m3h DOUBLE,
    flow_low_m3h DOUBLE,
    flow_high_m3h DOUBLE,
    flow_ls_km DOUBLE,
    limit_ls_km DOUBLE,
    index_ls_km_bar DOUBLE,
    rank INTEGER,
    merits_search BOOLEAN,
    zero_pressure VARCHAR,
    status VARCHAR NOT NULL,
    reason VARCHAR,
    run_id INTEGER NOT NULL
);
COMMENT ON TABLE internal.step_tests IS 'One row a section shut in a step test.';
COMMENT ON COLUMN internal.step_tests.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.step_tests.day IS 'The day on which the night of the test ended.';
COMMENT ON COLUMN internal.step_tests.section IS 'The name of the section.';
COMMENT ON COLUMN internal.step_tests.noted_at IS 'When the crew noted the closure.';
COMMENT ON COLUMN internal.step_tests.closed_at IS 'When the flow fell; NULL if no fall can be seen.';
COMMENT ON COLUMN internal.step_tests.mains_km IS 'Length of mains in the section.';
COMMENT ON COLUMN internal.step_tests.pressure_m IS 'Pressure just before closing: as noted, or else that of the sector.';
COMMENT ON COLUMN internal.step_tests.pressure_after_m IS 'Pressure inside the shut section, if noted.';
COMMENT ON COLUMN internal.step_tests.before_m3h IS 'Steady net inflow before the closure, less logged large users and use above that of the quietest hour.';
COMMENT ON COLUMN internal.step_tests.after_m3h IS 'The same after the closure.';
COMMENT ON COLUMN internal.step_tests.flow_m3h IS 'Night flow of the section: the drop between the two.';
COMMENT ON COLUMN internal.step_tests.flow_low_m3h IS 'The lower end of its 90 % interval.';
COMMENT ON COLUMN internal.step_tests.flow_high_m3h IS 'The upper end of its 90 % interval.';
COMMENT ON COLUMN internal.step_tests.flow_ls_km IS 'That flow in l/s per km of mains.';
COMMENT ON COLUMN internal.step_tests.limit_ls_km IS 'Above this a section merits a search: a share of the l/s/km of the whole.';
COMMENT ON COLUMN internal.step_tests.index_ls_km_bar IS 'That flow in l/s per km of mains and bar of pressure.';
COMMENT ON COLUMN internal.step_tests.rank IS 'The place by that index, 1 for the worst; NULL unless the status is ok.';
COMMENT ON COLUMN internal.step_tests.merits_search IS 'True above the limit; NULL if the test cannot tell.';
COMMENT ON COLUMN internal.step_tests.zero_pressure IS 'tight, passing_valve or unrecorded_feed; NULL if not tested.';
COMMENT ON COLUMN internal.step_tests.status IS 'ok, lost_in_noise, flow_rose or no_steady_flow.';
COMMENT ON COLUMN internal.step_tests.reason IS 'The status in words, where it is not ok.';
COMMENT ON COLUMN internal.step_tests.run_id IS 'The run that kept the test.';
