"""A sector's channels, combined: net inflow, pressure and large users."""

from collections.abc import Sequence
from dataclasses import dataclass

from pipeline.methods.night_flow.channel import Checked
from pipeline.methods.night_flow.stepwise import Stepwise, weighted_sum
from pipeline.methods.night_flow.tanks import less_tanks
from pipeline.methods.units import VolumeTable

INFLOWS = ("inflow", "shared_inflow")


@dataclass(frozen=True)
class Use:
    """A channel's part in a sector."""

    role: str
    share: float
    """Of a shared meter, this sector's share by connections; otherwise 1."""
    checked: Checked
    volumes: VolumeTable = ()


@dataclass(frozen=True)
class SectorSeries:
    """Each is None if the sector has no such channel, and NaN while one of them is unknown."""

    inflow_m3h: Stepwise | None
    """Net: inflows less outflows, and less what its tanks gain."""
    gross_inflow_m3h: Stepwise | None
    pressure_m: Stepwise | None
    large_users_m3h: Stepwise | None


def combine(uses: Sequence[Use]) -> SectorSeries:
    def terms(*roles: str, times: float = 1) -> list[tuple[float, Stepwise]]:
        return [(times * use.share, use.checked.trusted) for use in uses if use.role in roles]

    gross = weighted_sum(terms(*INFLOWS))
    net = weighted_sum([(1, gross), *terms("outflow", times=-1)]) if gross else None
    if net and (tanks := [(use.checked, use.volumes) for use in uses if use.role == "tank_level"]):
        net = gross = less_tanks(net, tanks)  # A shut inlet is no cut while the tank supplies.
    return SectorSeries(
        inflow_m3h=net,
        gross_inflow_m3h=gross,
        pressure_m=weighted_sum(terms("pressure", times=1 / max(len(terms("pressure")), 1))),
        large_users_m3h=weighted_sum(terms("large_user")),
    )
