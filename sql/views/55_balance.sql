CREATE VIEW balance AS
SELECT * FROM internal.balance;
COMMENT ON VIEW balance IS 'The IWA water balance of each sector over its last 12 billed months, per year.';
