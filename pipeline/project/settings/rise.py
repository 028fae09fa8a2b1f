"""[nrr] and [alarms]: the rate of rise, and when a rise is worth an alarm."""

from typing import Literal

from pydantic import Field

from pipeline.project.settings.section import Section

NrrMethod = Literal[
    "auto", "night_flows", "plain_line", "survey", "inflow_trend", "billing", "balances", "peers"
]


class Nrr(Section):
    """The fit of the natural rate of rise."""

    method: NrrMethod = Field(
        "auto", description="The source of the rate. `auto` takes the best that a sector has."
    )


class Alarms(Section):
    """Burst and creep alarms."""
