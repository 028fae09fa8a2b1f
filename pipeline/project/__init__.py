"""A user's folder: settings and registers, validated once into typed values."""
