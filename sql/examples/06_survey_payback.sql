-- What did each survey save, and how soon did it pay for itself?
-- At today's costs of a survey and of water. Repairs are not in the cost.
SELECT
    r.sector,
    r.day,
    round(r.saved_m3_day, 1) AS saved_m3_day,
    round(e.survey_cost) AS survey_cost,
    CASE WHEN r.saved_m3_day > 0
        THEN round(e.survey_cost / (r.saved_m3_day * e.water_per_m3))
    END AS payback_days
FROM repairs AS r
JOIN ell AS e USING (sector)
WHERE r.kind = 'survey'
ORDER BY r.sector, r.day;
