-- Of the files named, those for which readings are in use that only their earlier contents had.
SELECT coalesce(f.copy_of, f.file) AS name, count(*)
FROM internal.readings
JOIN internal.files AS f USING (file_id)
WHERE name IN (SELECT unnest(?::VARCHAR[])) AND (f.copy_of IS NOT NULL OR NOT f.is_current)
GROUP BY name
ORDER BY name
