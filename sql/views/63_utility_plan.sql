CREATE VIEW utility_plan AS
SELECT
    count(recoverable_m3)::INTEGER AS sectors_compared,
    sum(carl_m3) FILTER (recoverable_m3 IS NOT NULL) AS carl_m3,
    sum(ell_m3) FILTER (recoverable_m3 IS NOT NULL) AS ell_m3,
    sum(recoverable_m3) AS recoverable_m3,
    sum(recoverable_money) AS recoverable_money,
    sum(survey_cost / survey_interval_years) AS survey_budget,
    sum(planned_budget) AS planned_budget,
    sum(planned_crew_days) AS planned_crew_days,
    sum(cap_cost_money) AS cap_cost_money,
    sum(by_surveys_m3) AS by_surveys_m3,
    sum(by_other_means_m3) AS by_other_means_m3
FROM internal.plan;
COMMENT ON VIEW utility_plan IS 'One row: the plan of the whole utility. Volumes and money are per year.';
COMMENT ON COLUMN utility_plan.sectors_compared IS 'The sectors that have both plausible losses and an ELL. The volumes are theirs alone.';
COMMENT ON COLUMN utility_plan.recoverable_m3 IS 'The losses above the ELL, summed over the sectors that are above it.';
COMMENT ON COLUMN utility_plan.survey_budget IS 'The yearly cost of surveys at the economic intervals, with no cap.';
