CREATE VIEW indicators AS
SELECT * FROM internal.indicators
WHERE sector IS NOT NULL;
COMMENT ON VIEW indicators IS 'The performance indicators of each sector.';
COMMENT ON COLUMN indicators.sector IS 'The id of the sector.';
