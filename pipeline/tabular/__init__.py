"""A file's bytes to cells, numbers and dates: what exports and registers have in common."""
