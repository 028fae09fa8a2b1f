SELECT sector, day, method AS n1_method, n1, n1_low, n1_high
FROM n1_tests
ORDER BY sector, day DESC
