-- Gives as_of the earlier fits that were made from the same inputs, where it has none.
INSERT INTO internal.nrr_fits
SELECT fit.* REPLACE ($as_of AS as_of)
FROM internal.nrr_fits AS fit
JOIN (SELECT unnest($sectors::VARCHAR[]) AS sector, unnest($marks::VARCHAR[]) AS fingerprint)
    USING (sector, fingerprint)
WHERE sector NOT IN (SELECT sector FROM internal.nrr_fits WHERE as_of = $as_of)
QUALIFY fit.as_of = max(fit.as_of) OVER (PARTITION BY sector)
