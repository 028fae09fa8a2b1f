-- Keeps each message once, and only those that a page or a command may still show.
CREATE TEMP TABLE shown AS
WITH recent_runs AS (FROM internal.runs ORDER BY run_id DESC LIMIT 60),
dated AS (
    SELECT as_of, reason FROM internal.nrr_fits
    UNION ALL SELECT as_of, reason FROM internal.nrr_history
    UNION ALL SELECT as_of, reason FROM internal.ell_history
    UNION ALL SELECT as_of, reason FROM internal.plan_history
),
texts AS (
    SELECT reason AS text FROM dated WHERE as_of >= $as_of
    UNION ALL SELECT reason FROM internal.input_sources
    UNION ALL SELECT reason FROM internal.losses
    UNION ALL SELECT reason FROM internal.balance
    UNION ALL SELECT reason FROM internal.indicators
    UNION ALL SELECT reason FROM internal.renewal
    UNION ALL SELECT reason FROM internal.plan
    UNION ALL SELECT reason FROM internal.step_tests
    UNION ALL SELECT reason FROM internal.files WHERE is_current
    UNION ALL SELECT error FROM recent_runs
    UNION ALL SELECT unnest(warnings) FROM recent_runs
)
SELECT text, arg_max(message, rowid) AS message
FROM internal.messages SEMI JOIN texts USING (text)
GROUP BY text
