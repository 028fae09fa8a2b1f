CREATE VIEW cost_curve AS
SELECT * FROM internal.cost_curve;
COMMENT ON VIEW cost_curve IS 'Yearly cost against leakage. Its minimum is the ELL.';
