"""The field tools: each loads a sector's readings, calls the methods and says what it found."""
