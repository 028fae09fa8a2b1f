CREATE VIEW ell_history AS
SELECT t.*
FROM internal.ell_history AS t
JOIN internal.sectors USING (sector)
ORDER BY position, as_of;
COMMENT ON VIEW ell_history IS 'The economic level of leakage as it was known on each as_of.';
