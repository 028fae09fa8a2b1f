SELECT c.channel, k.stated_unit, max(f.file)
FROM internal.file_columns AS k
JOIN internal.channels AS c USING (channel_id)
JOIN internal.files AS f USING (file_id)
WHERE c.listed AND f.is_current AND f.status = 'read' AND k.stated_unit IS NOT NULL
GROUP BY ALL
ORDER BY ALL
