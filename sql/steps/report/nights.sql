-- Each sector's minimum night flow on the usable days of the last month.
SELECT sector, list(day ORDER BY day) AS days, list(mnf_m3h ORDER BY day) AS mnf_m3h
FROM daily
WHERE status = 'ok' AND day > $as_of - 31
GROUP BY sector
ORDER BY sector
