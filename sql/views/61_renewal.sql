CREATE VIEW renewal AS
SELECT * FROM internal.renewal
ORDER BY rank NULLS LAST, sector;
COMMENT ON VIEW renewal IS 'The sectors in the order in which to consider renewing their mains.';
