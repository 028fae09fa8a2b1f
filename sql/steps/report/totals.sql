-- The utility against its economic level. So that like stands beside like, the sums cover the
-- sectors that have both figures; where none has both, those that have either.
WITH known AS (
    SELECT e.*, p.recoverable_m3, p.recoverable_money, e.carl_m3 + e.ell_m3 IS NOT NULL AS has_both
    FROM ell AS e
    JOIN plan AS p USING (sector)
    WHERE coalesce(e.carl_m3, e.ell_m3) IS NOT NULL
    QUALIFY has_both = bool_or(has_both) OVER ()
)
SELECT
    (SELECT count(*) FROM sectors) AS sectors,
    count(*) AS sectors_covered,
    count(*) FILTER (recoverable_m3 > 0) AS sectors_above,
    count(*) FILTER (has_both AND recoverable_m3 = 0) AS sectors_below,
    count(*) FILTER ('carl_few_days' IN cautions) AS sectors_few_days,
    count(*) FILTER ('carl_negative' IN cautions) AS sectors_negative,
    sum(carl_m3) AS carl_m3,
    CASE WHEN count(carl_m3) = count(carl_m3 * water_per_m3)
        THEN sum(carl_m3 * water_per_m3) END AS carl_money,
    (SELECT sum(carl_m3) FROM ell ANTI JOIN known USING (sector)) AS uncovered_carl_m3,
    sum(ell_m3) AS ell_m3,
    sum(ell_m3 * water_per_m3) AS ell_money,
    -- Sectors share their assumptions, so their errors add up rather than cancel.
    sum(ell_low_m3) AS ell_low_m3,
    sum(ell_high_m3) AS ell_high_m3,
    sum(recoverable_m3) AS recoverable_m3,
    sum(greatest(carl_m3 - ell_high_m3, 0)) FILTER (has_both) AS recoverable_low_m3,
    sum(greatest(carl_m3 - ell_low_m3, 0)) FILTER (has_both) AS recoverable_high_m3,
    sum(recoverable_money) AS recoverable_money,
    (SELECT sum(planned_budget) FROM plan) AS planned_budget,
    (SELECT sum(planned_crew_days) FROM plan) AS planned_crew_days
FROM known
