"""The engineering as pure functions: no files, no DuckDB, no Prefect."""
