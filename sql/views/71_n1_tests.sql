CREATE VIEW n1_tests AS
SELECT * FROM internal.n1_tests
ORDER BY sector, day;

COMMENT ON VIEW n1_tests IS 'One row a sector and day on which N1 was measured. The latest is the one that is used.';
