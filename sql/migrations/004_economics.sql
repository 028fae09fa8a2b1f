-- The economics: inputs and their sources, the ELL, its sensitivity, indicators and the plan.
-- Money is in the currency of the project.

CREATE TABLE internal.sector_n1 (
    sector VARCHAR NOT NULL,
    n1 DOUBLE NOT NULL,
    source VARCHAR NOT NULL
);
COMMENT ON TABLE internal.sector_n1 IS 'The N1 that each sector uses.';
COMMENT ON COLUMN internal.sector_n1.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.sector_n1.n1 IS 'The exponent of leakage on pressure.';
COMMENT ON COLUMN internal.sector_n1.source IS 'given, measured, diameter, material, shares or assumed.';

CREATE TABLE internal.input_sources (
    sector VARCHAR NOT NULL,
    input VARCHAR NOT NULL,
    source VARCHAR,
    basis VARCHAR,
    value DOUBLE,
    low DOUBLE,
    high DOUBLE,
    used BOOLEAN NOT NULL,
    status VARCHAR NOT NULL,
    reason VARCHAR
);
COMMENT ON TABLE internal.input_sources IS 'Every source at hand for each input of a sector, side by side. A missing input has one row, with no source.';
COMMENT ON COLUMN internal.input_sources.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.input_sources.input IS 'connections, mains_km, service_km, pressure_m, n1, nrr_m3_year2, water_per_m3, inspection_per_km, mains_bursts_per_year, service_bursts_per_year, mains_burst_m3, service_burst_m3, icf, supply_hours or carl_m3.';
COMMENT ON COLUMN internal.input_sources.source IS 'given (sectors.csv), settings, default, measured, events, parts or crew; for n1 also diameter, material, shares or assumed; for nrr_m3_year2 night_flows, plain_line, survey, inflow_trend, shared_meter, billing, balances or peers; for carl_m3 night_flows, billing or balance; for icf also night_flows.';
COMMENT ON COLUMN internal.input_sources.basis IS 'measured, given or assumed; NULL for a missing input.';
COMMENT ON COLUMN internal.input_sources.value IS 'The value by this source, in the unit that ends the name of the input.';
COMMENT ON COLUMN internal.input_sources.low IS 'The lower end of its 90 % range.';
COMMENT ON COLUMN internal.input_sources.high IS 'The upper end of its 90 % range.';
COMMENT ON COLUMN internal.input_sources.used IS 'True for the row that the results rest on.';
COMMENT ON COLUMN internal.input_sources.status IS 'ok or missing; for a rate of rise also flat, too_loose, falling, too_few_days or failed.';
COMMENT ON COLUMN internal.input_sources.reason IS 'How the value came about, or why there is none.';

CREATE TABLE internal.nrr_history (
    sector VARCHAR NOT NULL,
    as_of DATE NOT NULL,
    nrr_m3_year2 DOUBLE,
    nrr_low DOUBLE,
    nrr_high DOUBLE,
    method VARCHAR,
    status VARCHAR NOT NULL,
    reason VARCHAR,
    fitted_m3_year2 DOUBLE
);
COMMENT ON TABLE internal.nrr_history IS 'The natural rate of rise that a sector uses: one row a sector and as_of.';
COMMENT ON COLUMN internal.nrr_history.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.nrr_history.as_of IS 'The last day that the result knows of.';
COMMENT ON COLUMN internal.nrr_history.nrr_m3_year2 IS 'How fast leakage grows while only reported bursts are repaired, in m3/year per year.';
COMMENT ON COLUMN internal.nrr_history.nrr_low IS 'The lower end of its 90 % interval.';
COMMENT ON COLUMN internal.nrr_history.nrr_high IS 'The upper end of its 90 % interval.';
COMMENT ON COLUMN internal.nrr_history.method IS 'given, night_flows, plain_line, survey, inflow_trend, shared_meter, billing, balances or peers.';
COMMENT ON COLUMN internal.nrr_history.status IS 'ok; flat (it barely rises); too_loose or falling (its own source gave way to peers, if it has any); no_own_source (peers are used); no_source.';
COMMENT ON COLUMN internal.nrr_history.reason IS 'The status as a sentence; NULL when there is nothing to say.';
COMMENT ON COLUMN internal.nrr_history.fitted_m3_year2 IS 'The fit of the night flows, used or not.';

CREATE TABLE internal.ell_history (
    sector VARCHAR NOT NULL,
    as_of DATE NOT NULL,
    n1 DOUBLE NOT NULL,
    pressure_m DOUBLE,
    nrr_m3_year2 DOUBLE,
    water_per_m3 DOUBLE,
    survey_cost DOUBLE,
    survey_interval_years DOUBLE,
    surveyed_share DOUBLE,
    survey_budget DOUBLE,
    unreported_m3 DOUBLE,
    reported_m3 DOUBLE,
    background_m3 DOUBLE,
    ell_components_m3 DOUBLE,
    uarl_m3 DOUBLE,
    uarl_background_m3 DOUBLE,
    uarl_reported_m3 DOUBLE,
    uarl_unreported_m3 DOUBLE,
    ell_uarl_m3 DOUBLE,
    ell_method VARCHAR,
    ell_m3 DOUBLE,
    ell_low_m3 DOUBLE,
    ell_high_m3 DOUBLE,
    measure_next VARCHAR,
    carl_m3 DOUBLE,
    carl_source VARCHAR,
    ili DOUBLE,
    status VARCHAR NOT NULL,
    reason VARCHAR,
    missing VARCHAR[] NOT NULL,
    cautions VARCHAR[] NOT NULL
);
COMMENT ON TABLE internal.ell_history IS 'The economic level of leakage: one row a sector and as_of. Volumes are per year.';
COMMENT ON COLUMN internal.ell_history.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.ell_history.as_of IS 'The last day that the result knows of.';
COMMENT ON COLUMN internal.ell_history.n1 IS 'The exponent of leakage on pressure.';
COMMENT ON COLUMN internal.ell_history.pressure_m IS 'Mean pressure.';
COMMENT ON COLUMN internal.ell_history.nrr_m3_year2 IS 'The natural rate of rise, in m3/year per year.';
COMMENT ON COLUMN internal.ell_history.water_per_m3 IS 'The cost of a lost m3.';
COMMENT ON COLUMN internal.ell_history.survey_cost IS 'The cost of surveying the sector once.';
COMMENT ON COLUMN internal.ell_history.survey_interval_years IS 'The economic time between surveys, or the longest allowed.';
COMMENT ON COLUMN internal.ell_history.surveyed_share IS 'The share of the mains to survey in a year.';
COMMENT ON COLUMN internal.ell_history.survey_budget IS 'The yearly cost of surveys at that interval.';
COMMENT ON COLUMN internal.ell_history.unreported_m3 IS 'Leaks that only a survey finds, at that interval.';
COMMENT ON COLUMN internal.ell_history.reported_m3 IS 'Reported bursts.';
COMMENT ON COLUMN internal.ell_history.background_m3 IS 'Leaks too small to find.';
COMMENT ON COLUMN internal.ell_history.ell_components_m3 IS 'The ELL by components: unreported + reported + background.';
COMMENT ON COLUMN internal.ell_history.uarl_m3 IS 'Unavoidable annual real losses.';
COMMENT ON COLUMN internal.ell_history.uarl_background_m3 IS 'The background part of the UARL.';
COMMENT ON COLUMN internal.ell_history.uarl_reported_m3 IS 'The reported part of the UARL.';
COMMENT ON COLUMN internal.ell_history.uarl_unreported_m3 IS 'The unreported part of the UARL.';
COMMENT ON COLUMN internal.ell_history.ell_uarl_m3 IS 'The ELL by UARL: UARL + unreported.';
COMMENT ON COLUMN internal.ell_history.ell_method IS 'The ELL that leads: components or uarl.';
COMMENT ON COLUMN internal.ell_history.ell_m3 IS 'The ELL by that method. The interval and the plan rest on it.';
COMMENT ON COLUMN internal.ell_history.ell_low_m3 IS 'The lower end of its 90 % interval.';
COMMENT ON COLUMN internal.ell_history.ell_high_m3 IS 'The upper end of its 90 % interval.';
COMMENT ON COLUMN internal.ell_history.measure_next IS 'The input that adds most to that interval.';
COMMENT ON COLUMN internal.ell_history.carl_m3 IS 'Current annual real losses.';
COMMENT ON COLUMN internal.ell_history.carl_source IS 'given, night_flows, billing or balance.';
COMMENT ON COLUMN internal.ell_history.ili IS 'Infrastructure leakage index: CARL / UARL.';
COMMENT ON COLUMN internal.ell_history.status IS 'ok if both ELLs are known; else the first lack: no_connections, no_mains_km, no_pressure, no_water_cost, no_inspection_cost, no_nrr or no_burst_counts.';
COMMENT ON COLUMN internal.ell_history.reason IS 'Why a figure is unknown, and how to supply it.';
COMMENT ON COLUMN internal.ell_history.missing IS 'The inputs that are unknown, carl_m3 included.';
COMMENT ON COLUMN internal.ell_history.cautions IS 'uarl_small_sector, uarl_low_pressure, longest_interval, intermittent_supply, carl_few_days, carl_negative or ili_below_one.';

CREATE TABLE internal.sensitivity (
    sector VARCHAR NOT NULL,
    parameter VARCHAR NOT NULL,
    value DOUBLE NOT NULL,
    survey_interval_years DOUBLE,
    unreported_m3 DOUBLE,
    reported_m3 DOUBLE,
    background_m3 DOUBLE,
    ell_components_m3 DOUBLE,
    uarl_m3 DOUBLE,
    ell_uarl_m3 DOUBLE
);
COMMENT ON TABLE internal.sensitivity IS 'The ELL with one input moved and all others held.';
COMMENT ON COLUMN internal.sensitivity.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.sensitivity.parameter IS 'n1, pressure_m or environmental_per_m3.';
COMMENT ON COLUMN internal.sensitivity.value IS 'The value that it is given.';
COMMENT ON COLUMN internal.sensitivity.survey_interval_years IS 'The economic time between surveys.';
COMMENT ON COLUMN internal.sensitivity.unreported_m3 IS 'Yearly loss from leaks that only a survey finds.';
COMMENT ON COLUMN internal.sensitivity.reported_m3 IS 'Yearly loss from reported bursts.';
COMMENT ON COLUMN internal.sensitivity.background_m3 IS 'Yearly loss from leaks too small to find.';
COMMENT ON COLUMN internal.sensitivity.ell_components_m3 IS 'The ELL by components.';
COMMENT ON COLUMN internal.sensitivity.uarl_m3 IS 'Unavoidable annual real losses.';
COMMENT ON COLUMN internal.sensitivity.ell_uarl_m3 IS 'The ELL by UARL.';

CREATE TABLE internal.crews (
    sector VARCHAR NOT NULL,
    crew VARCHAR NOT NULL,
    used BOOLEAN NOT NULL,
    km_per_day DOUBLE NOT NULL,
    cost_per_day DOUBLE NOT NULL,
    inspection_per_km DOUBLE NOT NULL,
    survey_interval_years DOUBLE,
    survey_budget DOUBLE,
    unreported_m3 DOUBLE,
    reported_m3 DOUBLE,
    background_m3 DOUBLE,
    ell_components_m3 DOUBLE,
    ell_uarl_m3 DOUBLE
);
COMMENT ON TABLE internal.crews IS 'The ELL of a sector with each crew of the settings.';
COMMENT ON COLUMN internal.crews.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.crews.crew IS 'The name of the crew.';
COMMENT ON COLUMN internal.crews.used IS 'True if the results rest on this crew.';
COMMENT ON COLUMN internal.crews.km_per_day IS 'The mains that it surveys in a day.';
COMMENT ON COLUMN internal.crews.cost_per_day IS 'What it costs a day.';
COMMENT ON COLUMN internal.crews.inspection_per_km IS 'What it costs a km.';
COMMENT ON COLUMN internal.crews.survey_interval_years IS 'The economic time between surveys.';
COMMENT ON COLUMN internal.crews.survey_budget IS 'The yearly cost of surveys.';
COMMENT ON COLUMN internal.crews.unreported_m3 IS 'Yearly loss from leaks that only a survey finds.';
COMMENT ON COLUMN internal.crews.reported_m3 IS 'Yearly loss from reported bursts.';
COMMENT ON COLUMN internal.crews.background_m3 IS 'Yearly loss from leaks too small to find.';
COMMENT ON COLUMN internal.crews.ell_components_m3 IS 'The ELL by components.';
COMMENT ON COLUMN internal.crews.ell_uarl_m3 IS 'The ELL by UARL.';

CREATE TABLE internal.cost_curve (
    sector VARCHAR NOT NULL,
    survey_interval_years DOUBLE NOT NULL,
    leakage_m3 DOUBLE NOT NULL,
    survey_money DOUBLE NOT NULL,
    water_money DOUBLE NOT NULL,
    total_money DOUBLE NOT NULL,
    is_economic BOOLEAN NOT NULL
);
COMMENT ON TABLE internal.cost_curve IS 'Yearly cost against leakage, as the time between surveys varies. Its minimum is the ELL.';
COMMENT ON COLUMN internal.cost_curve.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.cost_curve.survey_interval_years IS 'The time between surveys.';
COMMENT ON COLUMN internal.cost_curve.leakage_m3 IS 'Yearly real losses at that interval.';
COMMENT ON COLUMN internal.cost_curve.survey_money IS 'The yearly cost of the surveys.';
COMMENT ON COLUMN internal.cost_curve.water_money IS 'The yearly cost of the lost water.';
COMMENT ON COLUMN internal.cost_curve.total_money IS 'Their sum.';
COMMENT ON COLUMN internal.cost_curve.is_economic IS 'True at the ELL.';

CREATE TABLE internal.uncertainty (
    sector VARCHAR NOT NULL,
    input VARCHAR NOT NULL,
    share DOUBLE NOT NULL,
    ell_at_low_m3 DOUBLE NOT NULL,
    ell_at_high_m3 DOUBLE NOT NULL
);
COMMENT ON TABLE internal.uncertainty IS 'What each input adds to the interval of the ELL.';
COMMENT ON COLUMN internal.uncertainty.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.uncertainty.input IS 'The name of the input, as in input_sources.';
COMMENT ON COLUMN internal.uncertainty.share IS 'Its share of the variance, 0 to 1.';
COMMENT ON COLUMN internal.uncertainty.ell_at_low_m3 IS 'The ELL with this input alone at the low end of its range.';
COMMENT ON COLUMN internal.uncertainty.ell_at_high_m3 IS 'The ELL with this input alone at the high end.';

CREATE TABLE internal.balance (
    sector VARCHAR NOT NULL,
    first_month DATE,
    last_month DATE,
    months INTEGER NOT NULL,
    input_m3 DOUBLE,
    billed_m3 DOUBLE,
    unbilled_m3 DOUBLE,
    meter_error_m3 DOUBLE,
    theft_m3 DOUBLE,
    apparent_losses_m3 DOUBLE,
    real_losses_m3 DOUBLE,
    non_revenue_m3 DOUBLE,
    non_revenue_share DOUBLE,
    night_flow_losses_m3 DOUBLE,
    gap_m3 DOUBLE,
    status VARCHAR NOT NULL,
    reason VARCHAR
);
COMMENT ON TABLE internal.balance IS 'The IWA water balance of the last 12 billed months. Volumes are per year.';
COMMENT ON COLUMN internal.balance.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.balance.first_month IS 'The first month that it covers.';
COMMENT ON COLUMN internal.balance.last_month IS 'The last month that it covers.';
COMMENT ON COLUMN internal.balance.months IS 'The months that have both input and billing. Fewer than 12 are scaled to a year.';
COMMENT ON COLUMN internal.balance.input_m3 IS 'System input.';
COMMENT ON COLUMN internal.balance.billed_m3 IS 'Billed authorised use.';
COMMENT ON COLUMN internal.balance.unbilled_m3 IS 'Unbilled authorised use.';
COMMENT ON COLUMN internal.balance.meter_error_m3 IS 'Use that the meters of customers miss.';
COMMENT ON COLUMN internal.balance.theft_m3 IS 'Unauthorised use.';
COMMENT ON COLUMN internal.balance.apparent_losses_m3 IS 'Meter error + theft.';
COMMENT ON COLUMN internal.balance.real_losses_m3 IS 'Top-down real losses: input less authorised use and apparent losses.';
COMMENT ON COLUMN internal.balance.non_revenue_m3 IS 'Non-revenue water: input less billed use.';
COMMENT ON COLUMN internal.balance.non_revenue_share IS 'Non-revenue water / input.';
COMMENT ON COLUMN internal.balance.night_flow_losses_m3 IS 'Real losses from the night flows of the same months.';
COMMENT ON COLUMN internal.balance.gap_m3 IS 'Top-down real losses less those from night flows.';
COMMENT ON COLUMN internal.balance.status IS 'ok, part_year, negative_losses, no_input or no_billing.';
COMMENT ON COLUMN internal.balance.reason IS 'The status as a sentence; NULL when ok.';

CREATE TABLE internal.indicators (
    sector VARCHAR,
    carl_m3 DOUBLE,
    uarl_m3 DOUBLE,
    ili DOUBLE,
    ili_band VARCHAR,
    connections_per_km DOUBLE,
    lead_indicator VARCHAR,
    loss_l_connection_day DOUBLE,
    loss_m3_km_day DOUBLE,
    mains_bursts_per_100km DOUBLE,
    mnf_m3h DOUBLE,
    mean_inflow_m3h DOUBLE,
    peak_m3h DOUBLE,
    night_flow_ls_km DOUBLE,
    night_flow_ls_km_bar DOUBLE,
    icmh DOUBLE,
    icmn DOUBLE,
    iconod DOUBLE,
    peak_to_mnf DOUBLE,
    icmn_suggests_leaks BOOLEAN,
    peak_suggests_leaks BOOLEAN,
    service_pressure_share DOUBLE,
    service_pressure_met BOOLEAN,
    status VARCHAR NOT NULL,
    reason VARCHAR
);
COMMENT ON TABLE internal.indicators IS 'Performance indicators: one row a sector, and one with no sector for the utility.';
COMMENT ON COLUMN internal.indicators.sector IS 'The id of the sector; NULL for the whole utility.';
COMMENT ON COLUMN internal.indicators.carl_m3 IS 'Current annual real losses.';
COMMENT ON COLUMN internal.indicators.uarl_m3 IS 'Unavoidable annual real losses.';
COMMENT ON COLUMN internal.indicators.ili IS 'Infrastructure leakage index: CARL / UARL.';
COMMENT ON COLUMN internal.indicators.ili_band IS 'A (best) to D.';
COMMENT ON COLUMN internal.indicators.connections_per_km IS 'The density of connections.';
COMMENT ON COLUMN internal.indicators.lead_indicator IS 'loss_l_connection_day or loss_m3_km_day, by that density.';
COMMENT ON COLUMN internal.indicators.loss_l_connection_day IS 'Real losses per connection and day under pressure.';
COMMENT ON COLUMN internal.indicators.loss_m3_km_day IS 'Real losses per km of mains and day under pressure.';
COMMENT ON COLUMN internal.indicators.mains_bursts_per_100km IS 'Reported mains bursts a year, per 100 km.';
COMMENT ON COLUMN internal.indicators.mnf_m3h IS 'Mean minimum night flow of the recent usable days.';
COMMENT ON COLUMN internal.indicators.mean_inflow_m3h IS 'Mean inflow of those days.';
COMMENT ON COLUMN internal.indicators.peak_m3h IS 'Their mean peak hour. For the utility, the sum of the peaks of the sectors.';
COMMENT ON COLUMN internal.indicators.night_flow_ls_km IS 'Minimum night flow in l/s per km of mains.';
COMMENT ON COLUMN internal.indicators.night_flow_ls_km_bar IS 'The same per bar of night pressure.';
COMMENT ON COLUMN internal.indicators.icmh IS 'Peak hour / mean inflow.';
COMMENT ON COLUMN internal.indicators.icmn IS 'Minimum night flow / mean inflow.';
COMMENT ON COLUMN internal.indicators.iconod IS 'The same without logged large users.';
COMMENT ON COLUMN internal.indicators.peak_to_mnf IS 'Peak hour / minimum night flow.';
COMMENT ON COLUMN internal.indicators.icmn_suggests_leaks IS 'True if icmn is over its limit.';
COMMENT ON COLUMN internal.indicators.peak_suggests_leaks IS 'True if peak_to_mnf is under its limit.';
COMMENT ON COLUMN internal.indicators.service_pressure_share IS 'The share of the recent time at or above the service pressure.';
COMMENT ON COLUMN internal.indicators.service_pressure_met IS 'True if that share is as high as is owed.';
COMMENT ON COLUMN internal.indicators.status IS 'ok, no_losses (CARL is unknown), no_night_flows or no_data (both).';
COMMENT ON COLUMN internal.indicators.reason IS 'The status as a sentence; NULL when ok.';

CREATE TABLE internal.leaks_by_year (
    sector VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    mains_bursts INTEGER NOT NULL,
    service_bursts INTEGER NOT NULL,
    bursts INTEGER NOT NULL,
    mains_found INTEGER NOT NULL,
    service_found INTEGER NOT NULL,
    found INTEGER NOT NULL,
    mains_repaired INTEGER NOT NULL,
    service_repaired INTEGER NOT NULL,
    repaired INTEGER NOT NULL,
    surveyed_km DOUBLE,
    found_per_km DOUBLE
);
COMMENT ON TABLE internal.leaks_by_year IS 'Leaks in events.csv: one row a sector and year.';
COMMENT ON COLUMN internal.leaks_by_year.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.leaks_by_year.year IS 'The calendar year.';
COMMENT ON COLUMN internal.leaks_by_year.mains_bursts IS 'Reported bursts on mains.';
COMMENT ON COLUMN internal.leaks_by_year.service_bursts IS 'Reported bursts on services.';
COMMENT ON COLUMN internal.leaks_by_year.bursts IS 'All reported bursts, with or without an asset.';
COMMENT ON COLUMN internal.leaks_by_year.mains_found IS 'Leaks that surveys found on mains.';
COMMENT ON COLUMN internal.leaks_by_year.service_found IS 'Leaks that surveys found on services.';
COMMENT ON COLUMN internal.leaks_by_year.found IS 'All leaks that surveys found.';
COMMENT ON COLUMN internal.leaks_by_year.mains_repaired IS 'Repairs on mains: the finds of surveys, and other logged repairs.';
COMMENT ON COLUMN internal.leaks_by_year.service_repaired IS 'Likewise, on services.';
COMMENT ON COLUMN internal.leaks_by_year.repaired IS 'All repairs.';
COMMENT ON COLUMN internal.leaks_by_year.surveyed_km IS 'The mains surveyed; NULL if their length is unknown.';
COMMENT ON COLUMN internal.leaks_by_year.found_per_km IS 'Leaks found per km surveyed.';

CREATE TABLE internal.renewal (
    sector VARCHAR NOT NULL,
    rank INTEGER,
    score DOUBLE,
    loss_m3_km_day_bar DOUBLE,
    mains_bursts_per_km DOUBLE,
    mains_age_years DOUBLE,
    status VARCHAR NOT NULL,
    reason VARCHAR
);
COMMENT ON TABLE internal.renewal IS 'The sectors in the order in which to consider renewing their mains.';
COMMENT ON COLUMN internal.renewal.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.renewal.rank IS '1 for the first; NULL unless the status is ok.';
COMMENT ON COLUMN internal.renewal.score IS 'The weighted mean of the criteria that it has, each as a multiple of the mean of all sectors: 1 is average.';
COMMENT ON COLUMN internal.renewal.loss_m3_km_day_bar IS 'Real losses per km, day and bar.';
COMMENT ON COLUMN internal.renewal.mains_bursts_per_km IS 'Reported mains bursts per km and year.';
COMMENT ON COLUMN internal.renewal.mains_age_years IS 'The mean age of its mains, if given.';
COMMENT ON COLUMN internal.renewal.status IS 'ok, high_pressure (lower that first) or no_data.';
COMMENT ON COLUMN internal.renewal.reason IS 'The status as a sentence; NULL when ok.';

CREATE TABLE internal.plan (
    sector VARCHAR NOT NULL,
    rank INTEGER NOT NULL,
    action VARCHAR,
    status VARCHAR NOT NULL,
    reason VARCHAR NOT NULL,
    carl_m3 DOUBLE,
    ell_m3 DOUBLE,
    recoverable_m3 DOUBLE,
    recoverable_money DOUBLE,
    survey_interval_years DOUBLE,
    planned_interval_years DOUBLE,
    survey_cost DOUBLE,
    survey_days DOUBLE,
    planned_budget DOUBLE,
    planned_crew_days DOUBLE,
    cap_cost_money DOUBLE,
    last_survey DATE,
    next_survey_due DATE,
    days_overdue INTEGER,
    due_basis VARCHAR
);
COMMENT ON TABLE internal.plan IS 'What to do in each sector, ranked by the money to be recovered. Volumes and money are per year.';
COMMENT ON COLUMN internal.plan.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.plan.rank IS '1 for the most money. Sectors where it is unknown come last.';
COMMENT ON COLUMN internal.plan.action IS 'survey, lower_pressure, renew, mend_logger or nothing; NULL if too little is known.';
COMMENT ON COLUMN internal.plan.status IS 'Why: logger_silent, open_burst, high_pressure, frequent_bursts, survey_did_not_help, survey_due, never_surveyed, not_due or no_interval.';
COMMENT ON COLUMN internal.plan.reason IS 'That as a sentence.';
COMMENT ON COLUMN internal.plan.carl_m3 IS 'Current annual real losses.';
COMMENT ON COLUMN internal.plan.ell_m3 IS 'The economic level of leakage.';
COMMENT ON COLUMN internal.plan.recoverable_m3 IS 'CARL - ELL; 0 where losses are below the ELL.';
COMMENT ON COLUMN internal.plan.recoverable_money IS 'What that water costs.';
COMMENT ON COLUMN internal.plan.survey_interval_years IS 'The economic time between surveys.';
COMMENT ON COLUMN internal.plan.planned_interval_years IS 'The best interval within the caps on money and crew days; NULL if they leave no survey.';
COMMENT ON COLUMN internal.plan.survey_cost IS 'The cost of one survey.';
COMMENT ON COLUMN internal.plan.survey_days IS 'The crew days of one survey.';
COMMENT ON COLUMN internal.plan.planned_budget IS 'The yearly cost of surveys at the planned interval.';
COMMENT ON COLUMN internal.plan.planned_crew_days IS 'Their crew days a year.';
COMMENT ON COLUMN internal.plan.cap_cost_money IS 'What the caps add to the yearly cost of surveys and lost water.';
COMMENT ON COLUMN internal.plan.last_survey IS 'The end of the last logged survey.';
COMMENT ON COLUMN internal.plan.next_survey_due IS 'When the next is due; as_of where it is due and nothing tells since when.';
COMMENT ON COLUMN internal.plan.days_overdue IS 'Days from then to as_of; negative while it is not yet due.';
COMMENT ON COLUMN internal.plan.due_basis IS 'night_flows (water lost since the last survey or repair), calendar, leak_level or never_surveyed.';
