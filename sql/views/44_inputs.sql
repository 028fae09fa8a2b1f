CREATE VIEW inputs AS
SELECT * EXCLUDE (used)
FROM internal.input_sources
WHERE used;
COMMENT ON VIEW inputs IS 'The inputs that the results rest on, each marked measured, given or assumed.';
