CREATE VIEW monthly AS
WITH span AS (SELECT min(day) AS first_day, max(day) AS last_day FROM internal.daily),
-- Each row of sectors.csv, in each month in which it held.
parts AS (
    SELECT
        sector, zone, connections, mains_km, month::DATE AS month,
        greatest(month::DATE, valid_from, first_day) AS first_day,
        least(last_day(month), valid_to, last_day) AS last_day
    FROM internal.sector_rows
    SEMI JOIN (FROM internal.daily WHERE status = 'ok') USING (sector)
    CROSS JOIN (
        SELECT *, unnest(generate_series(date_trunc('month', first_day), last_day, INTERVAL 1 MONTH)) AS month
        FROM span
    )
),
means AS (
    SELECT
        p.*, p.last_day - p.first_day + 1 AS days, count(estimated_leak_m3) AS days_measured,
        avg(inflow_m3) FILTER (inflow_m3 >= 0) AS inflow_m3_day, avg(estimated_leak_m3) AS leak_m3_day
    FROM parts AS p
    LEFT JOIN daily AS d ON d.sector = p.sector AND date_trunc('month', d.day) = p.month
        AND d.day BETWEEN p.first_day AND p.last_day
    WHERE p.first_day <= p.last_day
    GROUP BY ALL
),
filled AS (
    SELECT
        sector, zone, connections, mains_km, month, first_day, days, days_measured,
        days * coalesce(
            last_value(inflow_m3_day IGNORE NULLS) OVER earlier, last_value(inflow_m3_day IGNORE NULLS) OVER later
        ) AS inflow_m3,
        days * coalesce(
            last_value(leak_m3_day IGNORE NULLS) OVER earlier, last_value(leak_m3_day IGNORE NULLS) OVER later
        ) AS estimate_m3,
        string_split(zone, '/') AS zones
    FROM means
    WINDOW earlier AS (PARTITION BY sector ORDER BY first_day), later AS (PARTITION BY sector ORDER BY first_day DESC)
),
-- A month has the margins of the year's losses. If those have none, as when the logger died a year
-- ago, it is given half its figure either way.
bounded AS (
    SELECT
        filled.*, ell_m3, coalesce(was_plausible, true) AS is_plausible,
        CASE WHEN estimate_m3 IS NOT NULL THEN least(greatest(estimate_m3, 0), inflow_m3) END AS leak_m3,
        coalesce(nullif(days * (carl_m3 - carl_low_m3) / 365, 0), leak_m3 / 2) AS below_m3,
        coalesce(nullif(days * (carl_high_m3 - carl_m3) / 365, 0), leak_m3 / 2) AS above_m3
    FROM filled
    LEFT JOIN ell USING (sector)
    -- A sector that has ended or fallen silent keeps its last verdict.
    LEFT JOIN (
        SELECT sector, arg_max(NOT list_contains(cautions, 'not_plausible'), as_of) AS was_plausible
        FROM internal.ell_history WHERE carl_m3 IS NOT NULL GROUP BY sector
    ) USING (sector)
),
members AS (
    SELECT *, 'sector' AS level, sector AS name FROM bounded
    UNION ALL
    SELECT * EXCLUDE (n), 'zone', array_to_string(zones[:n], '/')
    FROM (SELECT *, unnest(range(1, len(zones) + 1)) AS n FROM bounded WHERE is_plausible)
    UNION ALL
    SELECT *, 'utility', (SELECT name FROM internal.utility) FROM bounded WHERE is_plausible
),
-- Sums are ordered, so that their last digits are the same each time.
sums AS (
    SELECT
        level, name, month,
        sum(inflow_m3 ORDER BY sector, first_day) AS inflow_m3,
        sum(leak_m3 ORDER BY sector, first_day) AS leak_m3,
        sum(leak_m3 - least(below_m3, leak_m3) ORDER BY sector, first_day) AS leak_low_m3,
        sum(leak_m3 + least(above_m3, inflow_m3 - leak_m3) ORDER BY sector, first_day) AS leak_high_m3,
        1000 * sum(leak_m3 ORDER BY sector, first_day) FILTER (connections > 0) / sum(connections * days) AS loss_l_connection_day,
        sum(leak_m3 ORDER BY sector, first_day) FILTER (mains_km > 0)
            / sum(mains_km * days ORDER BY sector, first_day) AS loss_m3_km_day,
        CASE WHEN count(ell_m3) = count(*) THEN sum(ell_m3 * days ORDER BY sector, first_day) / 365 END AS ell_m3,
        sum(days_measured) / sum(days) AS measured_share,
        count(DISTINCT sector)::INTEGER AS sectors,
        (max(first_day + days::INTEGER) - min(first_day))::INTEGER AS days,
        bool_and(is_plausible) AS is_plausible
    FROM members
    GROUP BY level, name, month
)
SELECT this.* EXCLUDE (is_plausible), before.leak_m3 * this.days / before.days AS leak_last_year_m3, this.is_plausible
FROM sums AS this
LEFT JOIN sums AS before
    ON before.level = this.level AND before.name = this.name AND before.month + INTERVAL 1 YEAR = this.month
ORDER BY this.level DESC, this.name, this.month;

COMMENT ON VIEW monthly IS 'Each month of each logged sector, each zone and the utility. A day with no figure counts at the mean of its month, and a month with none at the nearest earlier month, or else the first.';
COMMENT ON COLUMN monthly.level IS 'sector, zone or utility.';
COMMENT ON COLUMN monthly.name IS 'Its name.';
COMMENT ON COLUMN monthly.month IS 'The first day of the month.';
COMMENT ON COLUMN monthly.inflow_m3 IS 'Net inflow. A day on which it is negative counts as one with no figure.';
COMMENT ON COLUMN monthly.leak_m3 IS 'Leakage, by all the evidence. A sector''s lies between nothing and its inflow.';
COMMENT ON COLUMN monthly.leak_low_m3 IS 'The lower end of its 90 % interval. Sectors share their assumptions, so their errors are added.';
COMMENT ON COLUMN monthly.leak_high_m3 IS 'The upper end.';
COMMENT ON COLUMN monthly.loss_l_connection_day IS 'Leakage per connection and day.';
COMMENT ON COLUMN monthly.loss_m3_km_day IS 'Leakage per km of mains and day.';
COMMENT ON COLUMN monthly.ell_m3 IS 'Today''s ELL, for as many days; NULL unless every sector has one.';
COMMENT ON COLUMN monthly.measured_share IS 'The share of the days that have a figure of their own.';
COMMENT ON COLUMN monthly.sectors IS 'How many logged sectors it covers.';
COMMENT ON COLUMN monthly.days IS 'The days that it covers: fewer in the first month and the running one.';
COMMENT ON COLUMN monthly.leak_last_year_m3 IS 'Leakage in the same month a year before, for as many days.';
COMMENT ON COLUMN monthly.is_plausible IS 'False for a sector whose losses are not plausible. It is left out of its zones and the utility.';
