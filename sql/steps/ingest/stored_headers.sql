SELECT k.file_id, k.header, k.aliases, k.channel_id, k.shifted, c.listed
FROM internal.file_columns AS k
LEFT JOIN internal.channels AS c USING (channel_id)
WHERE k.file_id IN (SELECT unnest(?::INTEGER[]))
