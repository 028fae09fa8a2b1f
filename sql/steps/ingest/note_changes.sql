INSERT INTO internal.changes
SELECT channel_id, to_timestamp(first_ts), to_timestamp(last_ts) FROM spans
