-- One row a sector, with every single figure that the report gives of it. In the order of the plan.
WITH last_nights AS (
    SELECT
        sector,
        max(day) AS last_usable_day,
        arg_max(mnf_m3h, day) FILTER (day > $as_of - 7) AS last_mnf_m3h,
        arg_max(night_use_source, day) NOT IN ('given', 'statistical')
            AND sector IN (SELECT sector FROM losses WHERE method = 'allowance') AS is_night_use_assumed
    FROM internal.daily
    WHERE status = 'ok'
    GROUP BY sector
),
latest_days AS (
    SELECT sector, arg_max(status, day) AS day_status FROM internal.daily GROUP BY sector
),
open_alarms AS (
    SELECT sector, min(kind) AS alarm_kind FROM alarms
    WHERE cleared_on IS NULL AND verdict IS DISTINCT FROM 'not_a_leak' GROUP BY sector
)
SELECT
    s.sector, s.zone, s.connections, s.mains_km,
    e.* EXCLUDE (sector, as_of, status, reason),
    e.status AS ell_status,
    e.carl_m3 * e.water_per_m3 AS carl_money,
    e.ell_m3 * e.water_per_m3 AS ell_money,
    p.* EXCLUDE (
        sector, action, status, reason, carl_m3, ell_m3, survey_interval_years, survey_cost
    ),
    p.status AS plan_status,
    CASE p.status WHEN 'open_burst' THEN 'find_burst' ELSE p.action END AS action,
    12 * e.survey_interval_years AS survey_interval_months,
    p.by_surveys_m3 * e.water_per_m3 AS by_surveys_money,
    p.reason AS plan_reason,
    n.nrr_low, n.nrr_high, n.fitted_m3_year2, n.own_weight, n.method AS nrr_method, n.status AS nrr_status,
    i.* EXCLUDE (sector, carl_m3, uarl_m3, ili, status, reason),
    i.status AS indicators_status, r.rank AS renewal_rank, r.status AS renewal_status,
    l.* EXCLUDE (sector), d.day_status, a.alarm_kind
FROM sectors AS s
LEFT JOIN ell AS e USING (sector)
JOIN plan AS p USING (sector)
LEFT JOIN nrr AS n USING (sector)
LEFT JOIN indicators AS i USING (sector)
LEFT JOIN renewal AS r USING (sector)
LEFT JOIN last_nights AS l USING (sector)
LEFT JOIN latest_days AS d USING (sector)
LEFT JOIN open_alarms AS a USING (sector)
ORDER BY p.rank, s.position
