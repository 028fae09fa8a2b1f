"""[costs], [n1], [ell] and the other settings of the economics."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from pipeline.message import msg
from pipeline.project.settings.costs import Costs
from pipeline.project.settings.section import Section

N1Method = Literal["auto", "measured", "diameter", "material", "shares", "assumed"]
PressureMethod = Literal["auto", "measured", "given"]
CarlMethod = Literal["auto", "night_flows", "billing", "balance"]
EllMethod = Literal["auto", "components", "uarl"]

Exponent = Annotated[float, Field(gt=0, le=5)]
Share = Annotated[float, Field(ge=0, le=1)]
FlowClasses = tuple[PositiveFloat, PositiveFloat, PositiveFloat]
UarlParts = tuple[NonNegativeFloat, NonNegativeFloat, NonNegativeFloat]


def _around_one(factors: tuple[float, float]) -> tuple[float, float]:
    if not factors[0] <= 1 <= factors[1]:
        raise ValueError(msg("write the low and the high factor, around 1, as in [0.8, 1.25]"))
    return factors


def _rising(limits: tuple[float, float, float]) -> tuple[float, float, float]:
    if not limits[0] < limits[1] < limits[2]:
        raise ValueError(msg("write three rising limits, as in [2, 4, 8]"))
    return limits


def _few_steps(steps: tuple[float, float, float]) -> tuple[float, float, float]:
    first, last, step = steps
    if not 0 <= (last - first) / step <= 200:
        raise ValueError(msg("write the first value, the last and the step, for at most 200 steps"))
    return steps


Steps = Annotated[
    tuple[NonNegativeFloat, NonNegativeFloat, PositiveFloat], AfterValidator(_few_steps)
]
Factors = Annotated[tuple[PositiveFloat, PositiveFloat], AfterValidator(_around_one)]
Bands = Annotated[tuple[PositiveFloat, PositiveFloat, PositiveFloat], AfterValidator(_rising)]


class N1(Section):
    """The exponent of leakage on pressure."""

    method: N1Method = Field(
        "auto", description="The source where sectors.csv gives no `n1`. `auto` takes the best."
    )
    assumed: Exponent = Field(1, description="With no other source. 1.5 is the cautious choice.")
    flexible_share: Share | None = Field(
        None, description="The utility's rough share of plastic mains, 0 to 1."
    )
    rigid: Exponent = Field(0.5, description="Of rigid mains, by material or by shares.")
    flexible: Exponent = Field(1.5, description="Of flexible mains, by material or by shares.")
    small_rigid: Exponent = Field(0.5, description="Of small rigid mains, by diameter.")
    large_rigid: Exponent = Field(0.7, description="Of large rigid mains, by diameter.")
    small_flexible: Exponent = Field(1.2, description="Of small flexible mains, by diameter.")
    large_flexible: Exponent = Field(1.5, description="Of large flexible mains, by diameter.")
    large_rigid_over_mm: PositiveFloat = Field(800, description="A wider rigid main is large.")
    large_flexible_over_mm: PositiveFloat = Field(200, description="Likewise, a flexible one.")
    rigid_materials: tuple[str, ...] = Field((), description="Your own names of rigid materials.")
    flexible_materials: tuple[str, ...] = Field((), description="Likewise, of flexible ones.")
    length_tolerance: PositiveFloat = Field(
        0.05, description="Warns if material lengths and `mains_km` differ by a larger share."
    )


class Surveys(Section):
    """Leak surveys, and the rate of rise from what they find."""

    longest_interval_years: PositiveFloat = Field(5, description="No sector waits longer.")
    mains_classes_m3h: FlowClasses = Field(
        (0.15, 1, 5), description="The flow of a small, a medium and a large leak on a main."
    )
    service_classes_m3h: FlowClasses = Field((0.15, 1, 5), description="Likewise, on a service.")
    found_share: float = Field(
        0.8,
        ge=0.1,
        le=1,
        description="Of the hidden leaks, what a survey finds until logged ones show it.",
    )
    years_before_first: PositiveFloat = Field(
        2, description="How long the leaks that a sector's first survey finds took to gather."
    )
    repair_days: int = Field(
        30, ge=0, le=365, description="A repair this long after a survey is one of its finds."
    )


class ReportedBursts(Section):
    """Reported bursts. Flows are at the reference pressure."""

    mains_flow_m3h: PositiveFloat = Field(12, description="The flow of a burst main.")
    mains_run_days: PositiveFloat = Field(3, description="From its start to its repair.")
    service_flow_m3h: PositiveFloat = Field(1.6, description="The flow of a burst service.")
    service_run_days: PositiveFloat = Field(8, description="From its start to its repair.")
    mains_per_100km: NonNegativeFloat = Field(
        12.4, description="The usual bursts a year, for a thin log."
    )
    service_per_1000: NonNegativeFloat = Field(2.25, description="Likewise, per 1,000 connections.")
    least_logged: PositiveInt = Field(
        5, description="So many bursts with a flow or an end in events.csv replace a default."
    )
    count_years: float = Field(3, ge=1, le=100, description="The years of events.csv to count.")
    logged_from: date | None = Field(
        None,
        description="The day since which events.csv has every burst, if not that of the first.",
    )


class LossRules(Section):
    """How much of the night flow is leakage."""

    method: Literal["evidence", "allowance"] = Field(
        "evidence", description="`allowance` takes all night flow above the allowance for leakage."
    )
    steady_user_chance: float = Field(
        0.1,
        ge=0,
        le=0.9,
        description="The chance that a sector has a large, steady user with no logger.",
    )
    plausible_l_person_day: tuple[NonNegativeFloat, PositiveFloat] = Field(
        (50, 500), description="A sector whose flows imply another use is promised no money."
    )
    plausible_ili_factor: PositiveFloat = Field(
        5, description="Nor is one whose ILI is over so many times where band D starts."
    )


class Ell(Section):
    """The economic level of leakage."""

    method: EllMethod = Field(
        "auto", description="Which ELL leads. `auto` takes components where bursts are counted."
    )
    pressure_method: PressureMethod = Field(
        "auto", description="`auto` takes logged pressure, and else `pressure_m`."
    )
    carl_method: CarlMethod = Field(
        "auto", description="The source of current losses. `auto` takes the best."
    )
    current_days: int = Field(
        365, ge=1, le=3650, description="The last days that give current losses and pressure."
    )
    least_carl_days: PositiveInt = Field(30, description="Losses from fewer days get a caution.")
    history_days: int = Field(
        92, ge=0, le=36500, description="Older NRR and ELL history keeps one row a month."
    )
    reference_pressure_m: PositiveFloat = Field(
        50, description="The pressure at which burst flows and background leakage are stated."
    )
    icf: PositiveFloat = Field(1, description="Infrastructure condition factor of the background.")
    background_mains_lh_km: NonNegativeFloat = Field(20, description="Background of mains.")
    background_connection_lh: NonNegativeFloat = Field(1.25, description="That of a connection.")
    exponents: Literal["sector", "component"] = Field(
        "sector", description="The sector's N1 for all, or each component's own, below."
    )
    reported_n1: Exponent = Field(1, description="That of reported bursts, under `component`.")
    background_n1: Exponent = Field(1.5, description="That of the background, under `component`.")
    service_m_per_connection: NonNegativeFloat = Field(
        0, description="Pipe from the property line to the meter, where `service_km` is not given."
    )
    uarl_mains: UarlParts = Field(
        (9.6, 5.8, 2.6), description="Background, reported and unreported l/day per km and metre."
    )
    uarl_connections: UarlParts = Field((0.6, 0.04, 0.16), description="Likewise, per connection.")
    uarl_services: UarlParts = Field((16, 1.9, 7.1), description="Likewise, per km of service.")
    uarl_least_connections: PositiveInt = Field(3000, description="With fewer, UARL is doubtful.")
    uarl_least_pressure_m: PositiveFloat = Field(25, description="With less, UARL is doubtful.")


class Sensitivity(Section):
    """The values that each input is given: the first, the last, and the step."""

    n1: Steps = Field((0.5, 2, 0.1), description="N1.")
    pressure_m: Steps = Field((15, 80, 5), description="Mean pressure.")
    environmental_per_m3: Steps = Field(
        (0, 5, 0.25), description="The environmental cost of water."
    )


class Uncertainty(Section):
    """Each input's 90 % range: factors on its value, or for N1 a distance either way."""

    draws: int = Field(2000, ge=100, le=100_000, description="Draws of the Monte Carlo.")
    seed: int = Field(1, ge=0, description="Its seed.")
    connections: Factors = Field((0.98, 1.02), description="Connections.")
    mains_km: Factors = Field((0.95, 1.05), description="Length of mains.")
    service_km: Factors = Field((0.5, 2), description="Length of service pipes.")
    given_pressure: Factors = Field((0.8, 1.2), description="A pressure from sectors.csv.")
    measured_pressure: Factors = Field((0.95, 1.05), description="A logged pressure.")
    n1: NonNegativeFloat = Field(0.25, description="An N1 that is given, or from the materials.")
    assumed_n1: NonNegativeFloat = Field(0.5, description="An assumed N1.")
    nrr: Factors = Field((0.5, 2), description="A rate of rise that has no interval of its own.")
    water_cost: Factors = Field((0.8, 1.25), description="The cost of water.")
    inspection_cost: Factors = Field((0.8, 1.25), description="The cost of inspection.")
    burst_counts: Factors = Field((0.7, 1.4), description="Bursts a year, from sectors.csv.")
    burst_volumes: Factors = Field((0.5, 2), description="The water that one burst loses.")
    icf: Factors = Field((0.5, 2), description="The infrastructure condition factor.")


class Balance(Section):
    """The water balance, and the rate of rise from billing.csv."""

    meter_error_share: Share = Field(0.02, description="Use that meters miss, per m3 billed.")
    theft_share: Share = Field(0.002, description="Unauthorised use, per m3 billed.")
    unbilled_share: Share = Field(
        0.005, description="Unbilled authorised use per m3 billed, where billing.csv has none."
    )
    error_share: float = Field(
        0.04, gt=0, le=1, description="Half the 90 % range of a balance, per m3 billed."
    )
    least_logged_share: float = Field(
        0.8, gt=0, le=1, description="The share of a month's days that give its logged input."
    )
    trend_months: int = Field(36, ge=6, le=240, description="The last months that give the trend.")
    least_trend_months: int = Field(6, ge=4, description="With fewer there is no trend.")


class Indicators(Section):
    """Performance indicators, and their limits."""

    income: Literal["high", "other"] = Field("high", description="Which ILI bands apply.")
    high_income_bands: Bands = Field((2, 4, 8), description="Where bands A to D part.")
    other_bands: Bands = Field((4, 8, 16), description="Likewise, in other countries.")
    recent_days: int = Field(30, ge=1, le=365, description="The last days that give night flows.")
    dense_connections_km: PositiveFloat = Field(
        20, description="From this density up, losses per connection lead; below it, per km."
    )
    icmn_limit: PositiveFloat = Field(0.4, description="A higher night / mean flow suggests leaks.")
    peak_to_mnf_limit: PositiveFloat = Field(3, description="A lower peak / night flow does too.")
    service_pressure_share: Share = Field(
        0.95, description="How much of the time pressure is owed."
    )

    @property
    def bands(self) -> tuple[float, float, float]:
        return self.high_income_bands if self.income == "high" else self.other_bands


class Plan(Section):
    """The survey plan and the renewal ranking."""

    budget_per_year: PositiveFloat | None = Field(None, description="A cap on survey spending.")
    crew_days_per_year: PositiveFloat | None = Field(None, description="A cap on crew days.")
    horizon_days: int = Field(30, ge=0, le=365, description="A survey due this soon is an action.")
    high_pressure_m: PositiveFloat = Field(50, description="A higher mean pressure is high.")
    target_pressure_m: PositiveFloat = Field(40, description="What it might be lowered to.")
    renew_bursts_per_km: PositiveFloat = Field(
        0.5, description="So many mains bursts a km and year call for renewal."
    )
    renew_least_bursts: NonNegativeFloat = Field(3, description="Fewer a year may be chance.")
    renew_level_factor: PositiveFloat = Field(
        4, description="A survey that leaves so many times the ELL calls for renewal too."
    )
    surveyed_level_factor: PositiveFloat = Field(
        2, description="No longer used: the size of a drop tells whether it was a survey."
    )
    logger_days: int = Field(
        7, ge=1, le=90, description="So many days with no sound flow call for mending the logger."
    )
    renewal_weights: tuple[PositiveFloat, PositiveFloat, PositiveFloat] = Field(
        (1, 1, 1), description="Of leakage per km and bar, burst frequency and age."
    )

    @model_validator(mode="after")
    def _target_is_not_high(self) -> Self:
        if self.target_pressure_m > self.high_pressure_m:
            raise ValueError(msg("target_pressure_m must not be above high_pressure_m"))
        return self


class EconomicSettings(Section):
    """The tables of nightflow.toml that the economics read."""

    costs: Costs = Costs()
    n1: N1 = N1()
    surveys: Surveys = Surveys()
    bursts: ReportedBursts = ReportedBursts()
    losses: LossRules = LossRules()
    ell: Ell = Ell()
    sensitivity: Sensitivity = Sensitivity()
    uncertainty: Uncertainty = Uncertainty()
    balance: Balance = Balance()
    indicators: Indicators = Indicators()
    plan: Plan = Plan()
