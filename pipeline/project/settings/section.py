"""What every table of nightflow.toml has in common."""

from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, ConfigDict

from pipeline.errors import did_you_mean
from pipeline.message import msg
from pipeline.project.country import holidays_of
from pipeline.resources import languages


class Section(BaseModel):
    """Frozen, and strict about names: a misspelt setting must never pass for its default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        example = " " + msg("Write it as in 'Europe/Madrid'.")
        hint = did_you_mean(name, available_timezones()) or example
        raise ValueError(msg("'{name}' is not a time zone.", name=name) + hint) from None
    return name


ZoneName = Annotated[str, AfterValidator(_known_zone)]


def _known_country(code: str) -> str:
    try:
        holidays_of(code.upper())
    except NotImplementedError:
        raise ValueError(
            msg(
                "'{code}' is not a country or region with known holidays. Write its ISO code, as "
                "in ES or ES-MD.",
                code=code,
            )
        ) from None
    return code.upper()


CountryCode = Annotated[str, AfterValidator(_known_country)]


def _known_language(code: str) -> str:
    if code not in (known := languages()):
        raise ValueError(
            msg("'{code}' is not one of the languages {codes}.", code=code, codes=", ".join(known))
        )
    return code


LanguageCode = Annotated[str, AfterValidator(_known_language)]
