CREATE VIEW sensitivity AS
SELECT * FROM internal.sensitivity;
COMMENT ON VIEW sensitivity IS 'The ELL and its components with one input moved and all others held.';
