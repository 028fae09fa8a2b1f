CREATE VIEW uncertainty AS
SELECT * FROM internal.uncertainty;
COMMENT ON VIEW uncertainty IS 'What each input adds to the interval of the ELL: what is worth measuring better.';
