"""The economics of leakage: N1, rates of rise, costs, the ELL, indicators and the plan."""
