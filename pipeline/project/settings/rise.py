"""[nrr] and [alarms]: the rate of rise, and when a rise is worth an alarm."""

from pipeline.project.settings.section import Section


class Nrr(Section):
    """The fit of the natural rate of rise."""


class Alarms(Section):
    """Burst and creep alarms."""
