CREATE VIEW files AS
WITH headers AS (
    SELECT
        k.file_id, k.header, max(k.readings) AS readings, min(k.first_ts) AS first_ts,
        max(k.last_ts) AS last_ts, coalesce(bool_or(c.listed), false) AS is_mapped
    FROM internal.file_columns AS k
    LEFT JOIN internal.channels AS c USING (channel_id)
    GROUP BY k.file_id, k.header
),
contents AS (
    SELECT
        file_id,
        sum(CASE WHEN is_mapped THEN readings ELSE 0 END)::BIGINT AS readings,
        min(first_ts) AS first_ts,
        max(last_ts) AS last_ts,
        list_sort(list(header) FILTER (NOT is_mapped)) AS unmapped_columns
    FROM headers
    GROUP BY file_id
)
SELECT
    f.file, f.status, f.reason, f.is_current AS in_inbox,
    CASE WHEN f.status = 'dismissed' THEN 0 * c.readings ELSE c.readings END AS readings,
    c.first_ts, c.last_ts,
    c.unmapped_columns, f.unreadable_rows, f.unreadable_lines, f.doubts, f.read_as,
    f.size_bytes, f.sha256, f.run_id
FROM internal.files AS f
LEFT JOIN contents AS c USING (file_id)
QUALIFY row_number() OVER (PARTITION BY f.file ORDER BY f.is_current DESC, f.file_id DESC) = 1;

COMMENT ON VIEW files IS 'One row a file that is or was in the inbox, as last seen.';
COMMENT ON COLUMN files.in_inbox IS 'False once the file was removed. Its readings stay.';
COMMENT ON COLUMN files.readings IS 'How many of its values a channel takes.';
COMMENT ON COLUMN files.unmapped_columns IS 'Its columns or tags that channels.csv does not name.';
