CREATE VIEW nrr_fits AS
SELECT * EXCLUDE (fingerprint, drops) FROM internal.nrr_fits
WHERE as_of = (SELECT max(as_of) FROM internal.nrr_fits);
COMMENT ON VIEW nrr_fits IS 'The latest fits of the natural rate of rise, used or not: one row a sector and method.';
