CREATE VIEW step_tests AS
SELECT
    t.*,
    e.day AS earlier_day,
    e.flow_m3h AS earlier_flow_m3h,
    t.flow_m3h - e.flow_m3h AS change_m3h,
    abs(t.flow_m3h - e.flow_m3h) > sqrt(
        pow(t.flow_high_m3h - t.flow_m3h, 2) + pow(e.flow_high_m3h - e.flow_m3h, 2)
    ) AS change_is_clear
FROM internal.step_tests AS t
LEFT JOIN internal.step_tests AS e
    ON e.sector = t.sector AND e.section = t.section AND e.day < t.day
    AND e.status IN ('ok', 'lost_in_noise')
QUALIFY row_number() OVER (PARTITION BY t.sector, t.day, t.section ORDER BY e.day DESC) = 1
ORDER BY t.sector, t.day, t.noted_at;

COMMENT ON VIEW step_tests IS 'One row a section shut in a step test, beside the last test that measured the same section.';
COMMENT ON COLUMN step_tests.earlier_day IS 'The day of that earlier test; NULL if there is none.';
COMMENT ON COLUMN step_tests.earlier_flow_m3h IS 'The night flow of the section in that test.';
COMMENT ON COLUMN step_tests.change_m3h IS 'The flow now less the flow then: negative after a repair.';
COMMENT ON COLUMN step_tests.change_is_clear IS 'True if the change is more than the noise of the two tests explains.';
