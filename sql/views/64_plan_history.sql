CREATE VIEW plan_history AS
SELECT * FROM internal.plan_history
ORDER BY sector, as_of;

COMMENT ON VIEW plan_history IS 'What the plan advised on earlier days.';
