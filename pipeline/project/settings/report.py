"""[report]: what is written, and how long it is kept."""

from pydantic import Field, NonNegativeInt

from pipeline.project.settings.section import Section


class Report(Section):
    keep_days: NonNegativeInt = Field(90, description="Dated folders to keep, in days; 0 for all.")
