CREATE VIEW nrr_sources AS
SELECT sector, source, basis, value AS nrr_m3_year2, low AS nrr_low, high AS nrr_high, used, status, reason
FROM internal.input_sources
WHERE input = 'nrr_m3_year2' AND source IS NOT NULL;
COMMENT ON VIEW nrr_sources IS 'The natural rate of rise of each sector by every source at hand.';
COMMENT ON COLUMN nrr_sources.source IS 'given, night_flows, plain_line, survey, inflow_trend, shared_meter, billing, balances or peers.';
COMMENT ON COLUMN nrr_sources.nrr_m3_year2 IS 'The rate by this source, in m3/year per year.';
COMMENT ON COLUMN nrr_sources.nrr_low IS 'The lower end of its 90 % range.';
COMMENT ON COLUMN nrr_sources.nrr_high IS 'The upper end of its 90 % range.';
