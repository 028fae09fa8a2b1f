"""Settings of unattended operation."""

from pipeline.project.settings.section import Section


class OperationSettings(Section):
    """The tables of nightflow.toml that the schedule reads."""
