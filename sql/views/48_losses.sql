CREATE VIEW losses AS
SELECT * FROM internal.losses;

COMMENT ON VIEW losses IS 'How the night flow of each sector divides into use and leakage, as means over the last year.';
