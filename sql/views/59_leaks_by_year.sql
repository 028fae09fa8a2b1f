CREATE VIEW leaks_by_year AS
SELECT * FROM internal.leaks_by_year;
COMMENT ON VIEW leaks_by_year IS 'Leaks reported, found and repaired: one row a sector and year.';
