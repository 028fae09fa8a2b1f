"""Burst and creep alarms, raised from what is known each night. `watch` is the way in."""
