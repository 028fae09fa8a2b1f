-- The events of events.csv and the nights of field tests, latest first.
SELECT
    sector, kind AS event_kind, first_day AS from_day, nullif(last_day, first_day) AS to_day,
    asset, flow_m3h, note
FROM events
WHERE last_day >= $first_day
UNION ALL BY NAME
SELECT sector, reason AS event_kind, day AS from_day
FROM internal.excluded_days
WHERE day >= $first_day
ORDER BY sector, from_day DESC, event_kind, asset, flow_m3h DESC
