-- The orders of day and month that each channel's exports have proved.
SELECT c.channel, list(DISTINCT f.date_order)
FROM internal.files AS f
JOIN internal.file_columns USING (file_id)
JOIN internal.channels AS c USING (channel_id)
WHERE f.date_order IS NOT NULL AND f.status <> 'dismissed'
GROUP BY c.channel
