CREATE VIEW n1_sources AS
SELECT sector, source, basis, value AS n1, low AS n1_low, high AS n1_high, used, status, reason
FROM internal.input_sources
WHERE input = 'n1' AND source IS NOT NULL;
COMMENT ON VIEW n1_sources IS 'The N1 of each sector by every source at hand.';
COMMENT ON COLUMN n1_sources.source IS 'given, measured, diameter, material, shares or assumed.';
COMMENT ON COLUMN n1_sources.n1 IS 'The exponent of leakage on pressure.';
COMMENT ON COLUMN n1_sources.n1_low IS 'The lower end of its 90 % range.';
COMMENT ON COLUMN n1_sources.n1_high IS 'The upper end of its 90 % range.';
