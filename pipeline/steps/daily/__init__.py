"""Checks the readings and works out each sector's days, redoing only those that changed."""
