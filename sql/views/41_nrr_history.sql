CREATE VIEW nrr_history AS
SELECT t.*
FROM internal.nrr_history AS t
JOIN internal.sectors USING (sector)
ORDER BY position, as_of;
COMMENT ON VIEW nrr_history IS 'The natural rate of rise as it was known on each as_of.';
