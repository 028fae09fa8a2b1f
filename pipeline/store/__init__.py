"""The DuckDB store: connections, migrations and locking."""
