"""A simulated utility, written as the files that a real one would have."""
