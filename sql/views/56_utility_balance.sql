CREATE VIEW utility_balance AS
SELECT
    count(*)::INTEGER AS sectors,
    sum(input_m3) AS input_m3,
    sum(billed_m3) AS billed_m3,
    sum(unbilled_m3) AS unbilled_m3,
    sum(meter_error_m3) AS meter_error_m3,
    sum(theft_m3) AS theft_m3,
    sum(apparent_losses_m3) AS apparent_losses_m3,
    sum(real_losses_m3) AS real_losses_m3,
    sum(non_revenue_m3) AS non_revenue_m3,
    sum(non_revenue_m3) / nullif(sum(input_m3), 0) AS non_revenue_share,
    sum(real_losses_m3) + sum(-gap_m3) AS night_flow_losses_m3,
    sum(gap_m3) AS gap_m3,
    count(gap_m3)::INTEGER AS sectors_compared,
    sum(gap_margin_m3) AS gap_margin_m3
FROM internal.balance
WHERE input_m3 IS NOT NULL;
COMMENT ON VIEW utility_balance IS 'One row: the water balance of all sectors that have one, per year.';
COMMENT ON COLUMN utility_balance.sectors IS 'How many sectors it covers.';
COMMENT ON COLUMN utility_balance.sectors_compared IS 'How many of them have night flows. The gap is theirs alone.';
COMMENT ON COLUMN utility_balance.night_flow_losses_m3 IS 'Real losses by night flows. A sector that has none counts at its balance, so that the row subtracts.';
