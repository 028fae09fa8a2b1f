"""The IWA water balance, from monthly input and billing."""

from calendar import monthrange
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from pipeline.methods.units import DAYS_PER_YEAR


@dataclass(frozen=True)
class MeteredMonth:
    month: date
    input_m3: float
    billed_m3: float
    unbilled_m3: float

    @property
    def number(self) -> int:
        """Months since the year 0."""
        return self.month.year * 12 + self.month.month - 1

    @property
    def days(self) -> int:
        return days_in(self.month)


@dataclass(frozen=True)
class WaterBalance:
    """Volumes per year."""

    input_m3: float
    billed_m3: float
    unbilled_m3: float
    meter_error_m3: float
    theft_m3: float
    apparent_losses_m3: float
    real_losses_m3: float
    non_revenue_m3: float
    non_revenue_share: float | None


def days_in(month: date) -> int:
    return monthrange(month.year, month.month)[1]


def year_ending(months: Sequence[MeteredMonth], number: int) -> list[MeteredMonth]:
    """Those of the months that lie in the twelve up to the month `number`."""
    return [month for month in months if 0 <= number - month.number < 12]


def to_year(months: Sequence[MeteredMonth]) -> float:
    """The factor that turns a sum over these months into a yearly volume."""
    return 1 if len(months) == 12 else DAYS_PER_YEAR / sum(month.days for month in months)


def water_balance(
    months: Sequence[MeteredMonth], meter_error_share: float, theft_share: float
) -> WaterBalance:
    """Real losses = input - billed - unbilled - meter error - theft. Shares are of billed use."""
    scale = to_year(months)
    supplied = scale * sum(month.input_m3 for month in months)
    billed = scale * sum(month.billed_m3 for month in months)
    unbilled = scale * sum(month.unbilled_m3 for month in months)
    meter_error, theft = meter_error_share * billed, theft_share * billed
    return WaterBalance(
        input_m3=supplied,
        billed_m3=billed,
        unbilled_m3=unbilled,
        meter_error_m3=meter_error,
        theft_m3=theft,
        apparent_losses_m3=meter_error + theft,
        real_losses_m3=supplied - billed - unbilled - meter_error - theft,
        non_revenue_m3=supplied - billed,
        non_revenue_share=(supplied - billed) / supplied if supplied > 0 else None,
    )
