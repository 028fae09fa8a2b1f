"""How much of the night flow is leakage, and how much of that a survey will find."""
