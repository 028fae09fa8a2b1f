-- The estimate of real losses, what a survey will find, and pooled rates of rise.

CREATE TABLE internal.night_floors (
    sector VARCHAR NOT NULL,
    day DATE NOT NULL,
    floor_m3h DOUBLE NOT NULL,
    weekday_m3h DOUBLE NOT NULL,
    scatter_m3h DOUBLE NOT NULL,
    season_m3h DOUBLE NOT NULL,
    is_bridged BOOLEAN NOT NULL,
    burst_m3h DOUBLE NOT NULL,
    pressure_factor DOUBLE NOT NULL
);
COMMENT ON TABLE internal.night_floors IS 'One row a sector and usable day. Flows are means over the day: volumes over 24.';
COMMENT ON COLUMN internal.night_floors.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.night_floors.day IS 'The day on the clock of the utility.';
COMMENT ON COLUMN internal.night_floors.floor_m3h IS 'The textbook leakage, less the use that comes and goes.';
COMMENT ON COLUMN internal.night_floors.weekday_m3h IS 'Use that its weekday has over the quietest.';
COMMENT ON COLUMN internal.night_floors.scatter_m3h IS 'Erratic use, which the scatter of the nights shows.';
COMMENT ON COLUMN internal.night_floors.season_m3h IS 'Use of a season, such as watering.';
COMMENT ON COLUMN internal.night_floors.is_bridged IS 'Whether a season hides the floor, which is drawn across it.';
COMMENT ON COLUMN internal.night_floors.burst_m3h IS 'The part of the floor that has a burst alarm.';
COMMENT ON COLUMN internal.night_floors.pressure_factor IS 'Leakage at today''s pressure, over that at the day''s own.';

CREATE TABLE internal.losses (
    sector VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    allowance_m3h DOUBLE NOT NULL,
    weekday_m3h DOUBLE NOT NULL,
    scatter_m3h DOUBLE NOT NULL,
    season_m3h DOUBLE NOT NULL,
    steady_m3h DOUBLE NOT NULL,
    leak_m3h DOUBLE NOT NULL,
    leak_low_m3h DOUBLE NOT NULL,
    leak_high_m3h DOUBLE NOT NULL,
    has_bills BOOLEAN NOT NULL,
    use_l_person_day DOUBLE,
    status VARCHAR NOT NULL,
    reason VARCHAR
);
COMMENT ON TABLE internal.losses IS 'How the night flow of each sector divides, as means over the last year.';
COMMENT ON COLUMN internal.losses.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.losses.method IS 'evidence or allowance (the textbook figure, as where night use is given).';
COMMENT ON COLUMN internal.losses.allowance_m3h IS 'The night use of `daily`, without logged large users.';
COMMENT ON COLUMN internal.losses.weekday_m3h IS 'Use that working nights have over the quietest of the week.';
COMMENT ON COLUMN internal.losses.scatter_m3h IS 'Erratic use, which the scatter of the nights shows.';
COMMENT ON COLUMN internal.losses.season_m3h IS 'Use of a season, such as watering.';
COMMENT ON COLUMN internal.losses.steady_m3h IS 'Steady use beyond the allowance, by its own bills and those of other sectors.';
COMMENT ON COLUMN internal.losses.leak_m3h IS 'What is left: leakage at night.';
COMMENT ON COLUMN internal.losses.leak_low_m3h IS 'The lower end of its 90 % interval.';
COMMENT ON COLUMN internal.losses.leak_high_m3h IS 'The upper end.';
COMMENT ON COLUMN internal.losses.has_bills IS 'Whether its own water balance was weighed in.';
COMMENT ON COLUMN internal.losses.use_l_person_day IS 'Inflow less leakage and known non-household use, per person.';
COMMENT ON COLUMN internal.losses.status IS 'ok or not_plausible.';
COMMENT ON COLUMN internal.losses.reason IS 'What to check, if it is not plausible.';

CREATE TABLE internal.plan_history (
    sector VARCHAR NOT NULL,
    as_of DATE NOT NULL,
    action VARCHAR,
    status VARCHAR NOT NULL,
    reason VARCHAR NOT NULL,
    survey_finds_m3h DOUBLE
);
COMMENT ON TABLE internal.plan_history IS 'What the plan advised, for each sector and as_of.';
COMMENT ON COLUMN internal.plan_history.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.plan_history.as_of IS 'The advice knows nothing later than this day.';
COMMENT ON COLUMN internal.plan_history.action IS 'survey, lower_pressure, renew, mend_logger, check_sector or nothing.';
COMMENT ON COLUMN internal.plan_history.status IS 'Why: open_burst, survey_due or not_due; or another status of plan.';
COMMENT ON COLUMN internal.plan_history.reason IS 'The status as a sentence.';
COMMENT ON COLUMN internal.plan_history.survey_finds_m3h IS 'What a survey was expected to find.';

ALTER TABLE internal.ell_history ADD COLUMN carl_low_m3 DOUBLE;
ALTER TABLE internal.ell_history ADD COLUMN carl_high_m3 DOUBLE;
ALTER TABLE internal.ell_history ADD COLUMN carl_allowance_m3 DOUBLE;
COMMENT ON COLUMN internal.ell_history.carl_low_m3 IS 'The lower end of the 90 % interval of CARL; NULL where CARL is given.';
COMMENT ON COLUMN internal.ell_history.carl_high_m3 IS 'The upper end.';
COMMENT ON COLUMN internal.ell_history.carl_allowance_m3 IS 'CARL by the textbook: the mean of daily.leak_m3 x 365.';

ALTER TABLE internal.nrr_history ADD COLUMN own_weight DOUBLE;
COMMENT ON COLUMN internal.nrr_history.own_weight IS 'How much of the rate is the sector''s own evidence, 0 to 1.';

ALTER TABLE internal.plan ADD COLUMN survey_finds_m3h DOUBLE;
ALTER TABLE internal.plan ADD COLUMN survey_finds_low_m3h DOUBLE;
ALTER TABLE internal.plan ADD COLUMN survey_finds_high_m3h DOUBLE;
ALTER TABLE internal.plan ADD COLUMN survey_payback_days DOUBLE;
ALTER TABLE internal.plan ADD COLUMN by_surveys_m3 DOUBLE;
ALTER TABLE internal.plan ADD COLUMN by_other_means_m3 DOUBLE;
ALTER TABLE internal.plan ADD COLUMN base_since DATE;
ALTER TABLE internal.plan ADD COLUMN above_base_m3 DOUBLE;
COMMENT ON COLUMN internal.plan.survey_finds_m3h IS 'What a survey of the whole sector is expected to find today, open bursts apart.';
COMMENT ON COLUMN internal.plan.survey_finds_low_m3h IS 'The lower end of its 90 % interval.';
COMMENT ON COLUMN internal.plan.survey_finds_high_m3h IS 'The upper end.';
COMMENT ON COLUMN internal.plan.survey_payback_days IS 'The days in which that water pays for the survey.';
COMMENT ON COLUMN internal.plan.by_surveys_m3 IS 'The part of recoverable_m3 that surveys at the economic interval recover.';
COMMENT ON COLUMN internal.plan.by_other_means_m3 IS 'The rest, which takes lower pressure, renewal or faster repair.';
COMMENT ON COLUMN internal.plan.base_since IS 'The week of the last survey or repair that the night flows show, or their first.';
COMMENT ON COLUMN internal.plan.above_base_m3 IS 'The water lost since then above the lowest lasting level, bursts apart.';

ALTER TABLE internal.balance ADD COLUMN gap_margin_m3 DOUBLE;
COMMENT ON COLUMN internal.balance.gap_margin_m3 IS 'A gap within this is no more than the errors of the two figures explain (90 %).';

ALTER TABLE internal.indicators ADD COLUMN iconod_suggests_leaks BOOLEAN;
COMMENT ON COLUMN internal.indicators.iconod_suggests_leaks IS 'Whether iconod is over the limit.';

ALTER TABLE internal.alarms ADD COLUMN verdict VARCHAR;
ALTER TABLE internal.alarms ADD COLUMN note VARCHAR;
ALTER TABLE internal.alarms ADD COLUMN confidence VARCHAR;
ALTER TABLE internal.alarms ADD COLUMN other_sector VARCHAR;
COMMENT ON COLUMN internal.alarms.verdict IS 'The answer in the logbook: acknowledged, leak_found or not_a_leak.';
COMMENT ON COLUMN internal.alarms.note IS 'The note of that answer.';
COMMENT ON COLUMN internal.alarms.confidence IS 'How sure the rise is: high, medium or low.';
COMMENT ON COLUMN internal.alarms.other_sector IS 'For a boundary alarm, the sector whose flow fell by as much.';

COMMENT ON COLUMN internal.alarms.kind IS 'burst (a sudden lasting rise), boundary (one that another sector mirrors) or creep (leakage well above the level after the last repair).';
COMMENT ON COLUMN internal.plan.rank IS '1 for the most water found in a day of surveying. Sectors where it is unknown come last.';
COMMENT ON COLUMN internal.plan.action IS 'survey, lower_pressure, renew, mend_logger, check_sector or nothing; NULL if too little is known.';
COMMENT ON COLUMN internal.plan.status IS 'Why: logger_silent, open_burst, not_plausible, high_pressure, frequent_bursts, survey_did_not_help, survey_due, never_surveyed, losses_unexplained, not_due or no_interval.';
COMMENT ON COLUMN internal.plan.recoverable_m3 IS 'CARL - ELL; 0 where losses are below the ELL, and NULL where they are not plausible.';
COMMENT ON COLUMN internal.ell_history.carl_m3 IS 'Current annual real losses: the best estimate.';
COMMENT ON COLUMN internal.ell_history.cautions IS 'uarl_small_sector, uarl_low_pressure, longest_interval, intermittent_supply, carl_few_days, carl_negative, ili_below_one, not_plausible, ell_below_uarl or pressure_changed.';
COMMENT ON COLUMN internal.nrr_history.status IS 'ok; flat (it barely rises); too_loose (its own evidence has under half the weight); no_own_source (peers are used); no_source.';
