CREATE VIEW nrr_fits AS
SELECT * FROM internal.nrr_fits
QUALIFY as_of = max(as_of) OVER (PARTITION BY sector);
COMMENT ON VIEW nrr_fits IS 'The latest fits of the natural rate of rise, used or not: one row a sector and method.';
