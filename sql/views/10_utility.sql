CREATE VIEW utility AS
SELECT name, timezone, currency, simulated
FROM internal.utility;

COMMENT ON VIEW utility IS 'One row: whose data these are, and on which clock.';
