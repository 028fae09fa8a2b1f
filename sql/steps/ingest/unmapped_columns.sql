-- Each header that no channel takes, a file that has it, and the last run that read it.
SELECT k.header, arg_max(f.file, (f.run_id, f.file)), max(f.run_id) AS run_id
FROM internal.file_columns AS k
JOIN internal.files AS f USING (file_id)
WHERE f.is_current AND f.status = 'read' AND k.channel_id IS NULL AND k.readings > 0
GROUP BY k.header
ORDER BY run_id DESC, k.header
