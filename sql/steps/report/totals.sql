-- The utility against its economic level. So that like stands beside like, the sums cover the
-- sectors that have both figures; where none has both, those that have either. Losses that are not
-- plausible are set apart.
WITH apart AS (FROM ell WHERE 'not_plausible' IN cautions),
known AS (
    SELECT e.*, p.recoverable_m3, p.recoverable_money, p.by_surveys_m3, p.by_other_means_m3,
        e.carl_m3 + e.ell_m3 IS NOT NULL AS has_both
    FROM ell AS e
    JOIN plan AS p USING (sector)
    ANTI JOIN apart USING (sector)
    WHERE coalesce(e.carl_m3, e.ell_m3) IS NOT NULL
    QUALIFY has_both = bool_or(has_both) OVER ()
)
SELECT
    (SELECT count(*) FROM plan) AS sectors,
    count(*) AS sectors_covered,
    count(*) FILTER (recoverable_m3 > 0) AS sectors_above,
    count(*) FILTER (has_both AND recoverable_m3 = 0) AS sectors_below,
    count(*) FILTER ('carl_few_days' IN cautions) AS sectors_few_days,
    (SELECT count(*) FROM ell WHERE 'carl_negative' IN cautions) AS sectors_negative,
    sum(carl_m3) AS carl_m3,
    CASE WHEN count(carl_m3) = count(carl_m3 * water_per_m3)
        THEN sum(carl_m3 * water_per_m3) END AS carl_money,
    (SELECT sum(carl_m3) FROM ell ANTI JOIN known USING (sector) ANTI JOIN apart USING (sector)) AS uncovered_carl_m3,
    sum(ell_m3) AS ell_m3,
    sum(ell_m3 * water_per_m3) AS ell_money,
    -- Sectors share their assumptions, so their errors add up rather than cancel.
    sum(ell_low_m3) AS ell_low_m3,
    sum(ell_high_m3) AS ell_high_m3,
    sum(recoverable_m3) AS recoverable_m3,
    sum(coalesce(carl_low_m3, carl_m3)) AS carl_low_m3,
    sum(coalesce(carl_high_m3, carl_m3)) AS carl_high_m3,
    sum(by_surveys_m3) AS by_surveys_m3,
    sum(by_surveys_m3 * water_per_m3) AS by_surveys_money,
    sum(by_other_means_m3) AS by_other_means_m3,
    (SELECT count(*) FROM apart) AS sectors_not_plausible,
    (SELECT sum(carl_m3) FROM apart) AS not_plausible_m3,
    sum(recoverable_money) AS recoverable_money,
    (SELECT sum(planned_budget) FROM plan) AS planned_budget,
    (SELECT sum(planned_crew_days) FROM plan) AS planned_crew_days
FROM known
