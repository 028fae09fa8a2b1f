-- Exports that have left the inbox, and whose spans have fewer readings than they gave.
SELECT DISTINCT f.file
FROM (
    SELECT k.file_id, any_value(k.readings) AS given, count(r.ts) AS kept
    FROM internal.file_columns AS k
    LEFT JOIN internal.readings AS r
        ON r.channel_id = k.channel_id AND r.ts BETWEEN k.first_ts AND k.last_ts
    WHERE k.channel_id > 0
        AND k.file_id IN (SELECT file_id FROM internal.files WHERE NOT is_current AND status = 'read')
        AND k.file_id NOT IN (SELECT file_id FROM internal.customer_hours)
    GROUP BY k.file_id, k.channel_id
)
JOIN internal.files AS f USING (file_id)
WHERE kept < given
ORDER BY f.file
