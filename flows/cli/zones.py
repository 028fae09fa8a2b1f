"""The time zone for commands that may run before there is a project."""

from typing import Annotated

import typer

from pipeline.errors import InputError

ZoneOption = Annotated[
    str | None,
    typer.Option(
        "--timezone",
        metavar="ZONE",
        help="The utility's clock, as in Europe/Madrid.",
        show_default="the project's, or this computer's",
    ),
]


def chosen_zone(name: str | None) -> str:
    """The zone named, or else this computer's."""
    from pydantic import TypeAdapter, ValidationError
    from tzlocal import get_localzone_name

    from pipeline.project.settings.section import ZoneName

    if name is None:
        try:
            return (get_localzone_name() or "UTC").replace("Etc/UTC", "UTC")
        except (KeyError, ValueError):
            return "UTC"
    try:
        return TypeAdapter(ZoneName).validate_python(name)
    except ValidationError as error:
        raise InputError("--timezone: " + str(error.errors()[0]["ctx"]["error"])) from None
