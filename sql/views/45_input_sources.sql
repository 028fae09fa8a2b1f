CREATE VIEW input_sources AS
SELECT * FROM internal.input_sources;
COMMENT ON VIEW input_sources IS 'Every source at hand for each input, used or not.';
