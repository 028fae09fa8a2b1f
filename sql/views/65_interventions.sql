CREATE VIEW interventions AS
SELECT * FROM internal.interventions
ORDER BY day, sector;

COMMENT ON VIEW interventions IS 'What each logged survey, repair and change of pressure saved, and whether it paid.';
