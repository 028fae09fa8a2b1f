"""[costs]: what water and leak surveys cost, in the project's currency."""

from collections.abc import Collection, Iterable
from typing import Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from pipeline.errors import did_you_mean
from pipeline.message import msg
from pipeline.project.settings.section import Section


class Equipment(Section):
    price: NonNegativeFloat = Field(description="The purchase price.")
    life_years: PositiveFloat = Field(5, description="The years that it lasts.")
    maintenance_share: float = Field(
        0.05, ge=0, le=1, description="Upkeep over its life, as a share of the price."
    )


class Crew(Section):
    km_per_day: PositiveFloat = Field(description="The mains that it surveys in a working day.")
    staff: dict[str, PositiveFloat] = Field({}, description="How many of each of `costs.staff`.")
    equipment: dict[str, PositiveFloat] = Field(
        {}, description="How many of each of `costs.equipment`."
    )


class Costs(Section):
    water_per_m3: PositiveFloat | None = Field(
        None, description="The cost of a lost m3. It stands for the next three parts."
    )
    production_per_m3: NonNegativeFloat | None = Field(None, description="Abstraction, treatment.")
    distribution_per_m3: NonNegativeFloat | None = Field(None, description="Pumping.")
    capital_per_m3: NonNegativeFloat | None = Field(None, description="Works that can be put off.")
    environmental_per_m3: NonNegativeFloat = Field(
        0, description="Environmental and social cost, added to `water_per_m3` or its parts."
    )
    inspection_per_km: PositiveFloat | None = Field(
        None, description="The cost of surveying a km, without repairs. It wins over `crew`."
    )
    km_per_day: PositiveFloat = Field(2.5, description="The pace of a survey with no named crew.")
    crew: str | None = Field(None, description="The crew that surveys, if there are several.")
    working_days: float = Field(250, gt=0, le=366, description="Working days in a year.")
    staff: dict[str, NonNegativeFloat] = Field({}, description="The yearly pay of each post.")
    equipment: dict[str, Equipment] = Field({}, description="The items that crews use, by name.")
    crews: dict[str, Crew] = Field({}, description="The crews to compare, by name.")

    @model_validator(mode="after")
    def _crews_are_whole(self) -> Self:
        for name, crew in self.crews.items():
            _check_names(msg("the crew '{name}'", name=name), crew.staff, "staff", self.staff)
            _check_names(
                msg("the crew '{name}'", name=name), crew.equipment, "equipment", self.equipment
            )
            pay = [self.staff[post] for post in crew.staff]
            if not any([*pay, *(self.equipment[item].price for item in crew.equipment)]):
                raise ValueError(
                    msg("the crew '{name}' costs nothing. Give it staff or equipment.", name=name)
                )
        if self.crew is not None:
            _check_names("crew", [self.crew], "crews", self.crews)
        elif len(self.crews) > 1 and self.inspection_per_km is None:
            example = next(iter(self.crews))
            raise ValueError(
                msg('there are several crews. Choose one, as in crew = "{crew}".', crew=example)
            )
        return self


def _check_names(user: str, names: Iterable[str], table: str, known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            hint = did_you_mean(name, known)
            raise ValueError(
                msg(
                    "{subject} names '{name}', which is not in [costs.{table}].",
                    subject=user,
                    name=name,
                    table=table,
                )
                + hint
            )
