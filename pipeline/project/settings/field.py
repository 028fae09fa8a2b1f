"""Settings of field tests and pressure management."""

from pipeline.project.settings.section import Section


class FieldSettings(Section):
    """The tables of nightflow.toml that the field tools read."""
