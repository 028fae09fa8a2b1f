"""nightflow: from logger exports to night flows, the rate of rise and the economic leakage."""

__version__ = "0.1.0"
