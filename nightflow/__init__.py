"""Night flows, the natural rate of rise and the economic level of leakage, from Python.

`open_project` runs and queries a project. The other functions need no project.
"""

from nightflow.methods import economic_level, natural_rate_of_rise, night_flows, read_export, uarl
from nightflow.project import Project, open_project
from pipeline import __version__
from pipeline.errors import InputError, NightflowError, StoreBusyError, UnreadableFileError

__all__ = [
    "InputError",
    "NightflowError",
    "Project",
    "StoreBusyError",
    "UnreadableFileError",
    "__version__",
    "economic_level",
    "natural_rate_of_rise",
    "night_flows",
    "open_project",
    "read_export",
    "uarl",
]
