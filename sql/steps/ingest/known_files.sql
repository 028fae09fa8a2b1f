-- The latest content of each path.
SELECT
    f.file_id, f.file, f.is_current, f.size_bytes, f.seen_mtime_ns, f.exported_ns, f.sha256,
    f.rules, f.status, f.date_order, r.version
FROM internal.files AS f
LEFT JOIN internal.runs AS r USING (run_id)
WHERE f.file_id IN (SELECT max(file_id) FROM internal.files GROUP BY file)
