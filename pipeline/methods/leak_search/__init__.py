"""Leaks in a network of pipes: how to spread them, and how to weigh where a new one is."""
