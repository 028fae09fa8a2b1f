-- The four inputs that add most to the interval of each sector's ELL.
SELECT sector, input, share AS variance_share, ell_at_low_m3, ell_at_high_m3
FROM uncertainty
QUALIFY row_number() OVER (PARTITION BY sector ORDER BY share DESC, input) <= 4
ORDER BY sector, share DESC, input
