"""Burst and creep alarms, raised from what is known each night. `watch` is the way in.

A constant that names no other source is fitted: chosen for its results on data/bwdf and on
simulated sectors. docs/alarms.md gives the figures on other data.
"""
