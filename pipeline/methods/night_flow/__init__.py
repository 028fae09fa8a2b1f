"""From a sector's readings to its days: checks, net inflow, night flow and leak volume."""
