"""Burst and creep alarms, raised night by night from what is known by then. `watch` is the way in."""
