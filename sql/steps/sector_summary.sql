-- The headline figures of each sector, for the terminal.
SELECT e.*, i.mnf_m3h, p.survey_finds_m3h, p.action, p.status AS plan_status, p.days_overdue
FROM ell AS e
JOIN indicators AS i USING (sector)
JOIN plan AS p USING (sector)
ORDER BY p.rank
