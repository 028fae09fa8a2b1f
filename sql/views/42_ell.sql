CREATE VIEW ell AS
SELECT t.*
FROM internal.ell_history AS t
JOIN internal.sectors USING (sector)
WHERE as_of = (SELECT max(as_of) FROM internal.ell_history)
ORDER BY position;
COMMENT ON VIEW ell IS 'The economic level of leakage of each sector now. Volumes are per year.';
