"""Logger exports to tidy readings. Knows nothing of sectors or the store."""
