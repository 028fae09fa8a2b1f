-- Which sectors are due a leak survey within 90 days, and what will the surveys cost?
-- The sector with the most money to recover comes first; budget_so_far shows where to stop.
SELECT
    sector,
    next_survey_due,
    days_overdue,
    round(recoverable_money) AS recoverable_money,
    round(survey_cost) AS survey_cost,
    round(sum(survey_cost) OVER (ORDER BY rank)) AS budget_so_far,
    action
FROM plan
WHERE days_overdue >= -90
ORDER BY rank;
