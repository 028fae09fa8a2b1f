CREATE VIEW utility_indicators AS
SELECT * EXCLUDE (sector) FROM internal.indicators
WHERE sector IS NULL;
COMMENT ON VIEW utility_indicators IS 'One row: the indicators of the utility. Each ratio pools the sectors that have both its terms. Losses that are not plausible are left out.';
