-- Which assumed inputs blur the ELL most, and so are worth measuring?
SELECT
    i.sector,
    i.input,
    i.value AS assumed_value,
    i.source,
    round(abs(u.ell_at_high_m3 - u.ell_at_low_m3)) AS ell_swing_m3
FROM inputs AS i
JOIN uncertainty AS u USING (sector, input)
WHERE i.basis = 'assumed'
ORDER BY ell_swing_m3 DESC, i.sector, i.input
LIMIT 20;
