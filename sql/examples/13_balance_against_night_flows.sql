-- Where do the water balance and the night flows disagree about real losses?
-- A balance well above the night flows points to theft, slow customer meters or an open boundary.
SELECT
    sector,
    months,
    round(real_losses_m3) AS by_balance_m3,
    round(night_flow_losses_m3) AS by_night_flows_m3,
    round(100 * gap_m3 / nullif(input_m3, 0), 1) AS gap_percent_of_input
FROM balance
WHERE gap_m3 IS NOT NULL
ORDER BY abs(gap_percent_of_input) DESC NULLS LAST, sector;
