CREATE VIEW crews AS
SELECT * FROM internal.crews;
COMMENT ON VIEW crews IS 'The ELL of each sector with each crew of the settings.';
