CREATE VIEW events AS
SELECT sector, kind, first_day, last_day, asset, flow_m3h, note
FROM internal.events;

COMMENT ON VIEW events IS 'One row an event, from events.csv.';
