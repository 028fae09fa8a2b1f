"""nightflow: from logger exports to night flows, the rate of rise and the economic leakage."""

from pipeline.moves import keep_old_paths

__version__ = "0.2.0"

keep_old_paths()
