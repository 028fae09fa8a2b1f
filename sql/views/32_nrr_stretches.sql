CREATE VIEW nrr_stretches AS
SELECT * FROM internal.nrr_stretches;
COMMENT ON VIEW nrr_stretches IS 'The stretches between interventions in the latest fit. Each has its own level; all share the slope.';
