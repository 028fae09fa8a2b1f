"""Fetches exports from databases and file servers into the inbox."""
