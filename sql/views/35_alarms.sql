CREATE VIEW alarms AS
SELECT * FROM internal.alarms;
COMMENT ON VIEW alarms IS 'One row a burst or creep alarm. It is open while cleared_on is NULL.';
