-- What did each survey save, and how soon did it pay for itself?
-- A survey of part of a sector costs only its own km. Repairs are not in the cost.
SELECT
    sector,
    day,
    round(24 * saved_m3h, 1) AS saved_m3_day,
    round(cost_money) AS survey_cost,
    round(payback_days) AS payback_days
FROM interventions
WHERE kind = 'survey'
ORDER BY sector, day;
