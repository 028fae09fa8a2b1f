"""[[exports]]: what a file cannot tell about itself."""

from typing import Literal

from pipeline.project.settings.section import Section, ZoneName


class ExportRule(Section):
    """Applies to the files under inbox/ that match the glob `files`."""

    files: str = "*"
    timezone: ZoneName | None = None
    date_format: str | None = None
    stamp: Literal["start", "end"] | None = None
