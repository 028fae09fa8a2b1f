CREATE VIEW plan AS
SELECT * FROM internal.plan
ORDER BY rank;
COMMENT ON VIEW plan IS 'What to do in each sector, ranked by the water that a day of surveying finds.';
