-- Removes what the rows of `periods` are about to replace.
DELETE FROM internal.daily AS d USING periods AS p
WHERE d.sector = p.sector AND d.day BETWEEN p.first_day AND p.last_day;

DELETE FROM internal.demand_curves AS d USING periods AS p
WHERE d.sector = p.sector AND d.month BETWEEN p.first_day AND p.last_day;

DELETE FROM internal.reading_checks AS k USING (
    SELECT
        unnest(channel_ids) AS channel_id,
        first_day::TIMESTAMPTZ AS start_ts,
        (last_day + 1)::TIMESTAMPTZ AS end_ts
    FROM periods
) AS p
WHERE k.channel_id = p.channel_id AND k.ts >= p.start_ts AND k.ts < p.end_ts;

DROP TABLE periods;
