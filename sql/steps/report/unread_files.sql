SELECT file, status AS file_status, reason
FROM files
WHERE in_inbox AND status IN ('rejected', 'waiting')
ORDER BY file
