CREATE VIEW nrr_days AS
SELECT * FROM internal.nrr_days;
COMMENT ON VIEW nrr_days IS 'The evidence for the latest fit: each day, the fitted line, and why a day was left out.';
