SELECT sector, channel, role, kind AS channel_kind, first_ts::DATE AS first_day, last_day, is_silent
FROM channels
ORDER BY sector, role, channel
