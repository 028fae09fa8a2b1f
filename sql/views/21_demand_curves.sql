CREATE VIEW demand_curves AS
SELECT * FROM internal.demand_curves;

COMMENT ON VIEW demand_curves IS 'The hourly demand curve: one row a sector, month and hour of the clock, over its ok days.';
