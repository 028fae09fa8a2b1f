"""users.csv: the non-household users that have no logger, and their night allowance."""

from pydantic import Field, NonNegativeFloat

from pipeline.errors import InputError
from pipeline.message import msg
from pipeline.methods.units import HOURS_PER_YEAR
from pipeline.project.settings.night import USER_TYPES_LH, NightSettings
from pipeline.tabular.records import Record


class User(Record):
    sector: str = Field(description="The sector's id.")
    type: str | None = Field(None, description="One of `night.user_types_lh`.")
    count: NonNegativeFloat = Field(1, description="How many such users.")
    billed_m3: NonNegativeFloat | None = Field(
        None, description="What they are billed in a year, together. It wins over the type."
    )


def night_allowance_m3h(user: User, night: NightSettings) -> float:
    if user.billed_m3 is not None:
        return night.billed_night_share * user.billed_m3 / HOURS_PER_YEAR
    types = {name.casefold(): lh for name, lh in (USER_TYPES_LH | night.user_types_lh).items()}
    if (name := (user.type or "").casefold()) not in types:
        raise InputError(
            msg(
                "{where}: give billed_m3, or a type among {types}. Your own types go in "
                "user_types_lh under [night].",
                where=user.where,
                types=", ".join(types),
            )
        )
    return user.count * types[name] / 1000
