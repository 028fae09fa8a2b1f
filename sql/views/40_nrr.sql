CREATE VIEW nrr AS
SELECT t.*
FROM internal.nrr_history AS t
JOIN internal.sectors USING (sector)
WHERE as_of = (SELECT max(as_of) FROM internal.nrr_history)
ORDER BY position;
COMMENT ON VIEW nrr IS 'The natural rate of rise that each sector uses now.';
