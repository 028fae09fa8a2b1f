CREATE VIEW daily AS
SELECT * FROM internal.daily;

COMMENT ON VIEW daily IS 'One row a sector and local day, from its first day with flow readings to its last.';
