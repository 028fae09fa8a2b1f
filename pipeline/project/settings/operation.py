"""[schedule], [webhook] and [dask]: the settings of unattended operation."""

import re
from datetime import UTC, datetime
from typing import Annotated, Literal, get_args

from pydantic import (
    AfterValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    SecretStr,
    field_validator,
    model_validator,
)

from pipeline.message import msg
from pipeline.project.settings.section import Section, ZoneName

NewsKind = Literal[
    "failed_run", "alarm", "silent_logger", "no_new_data", "rejected_file", "failed_source"
]
WEB_ADDRESS = r"https?://\S+"


# What cronsim says, by its English.
_CRON_FAULTS = {
    fault: fault
    for fault in (
        msg("Bad minute"),
        msg("Bad hour"),
        msg("Bad day-of-month"),
        msg("Bad month"),
        msg("Bad day-of-week"),
    )
}


def _valid_cron(line: str) -> str:
    from cronsim import CronSim, CronSimError

    fields = line.split()
    if not fields:
        return ""
    try:
        if len(fields) != 5:
            raise CronSimError(msg("It needs five fields"))
        CronSim(line, datetime.now(UTC))
    except CronSimError as error:
        raise ValueError(
            msg(
                "'{line}' is not a cron line. {cause}. Write the minute, hour, day of the month, "
                'month and day of the week, as in "30 6 * * *" for 06:30 each day.',
                line=line,
                cause=_CRON_FAULTS.get(str(error), error),
            )
        ) from None
    return " ".join(fields)


CronLine = Annotated[str, AfterValidator(_valid_cron)]


class Schedule(Section):
    nightly: CronLine = Field(
        "0 6 * * *",
        description='When `serve` starts the nightly run, as a cron line; "" for never.',
    )
    ell: CronLine = Field(
        "0 7 1 * *", description='When it recalculates the ELL alone, as a cron line; "" for never.'
    )
    timezone: ZoneName | None = Field(
        None, description="The clock of the cron lines; by default the utility's."
    )
    catch_up: bool = Field(
        True, description="On starting, run at once if the last scheduled run was missed or failed."
    )
    retries: int = Field(
        3,
        ge=0,
        le=100,
        description="How often `serve` tries a step again after a fault that may pass.",
    )
    retry_seconds: NonNegativeFloat = Field(300, description="The wait before each new try.")
    time_limit_hours: PositiveFloat = Field(
        6, description="A run under Prefect that takes longer is stopped, and changes nothing."
    )
    port: int = Field(
        4200, ge=1, le=65535, description="The loopback port of the Prefect server that it starts."
    )
    protect: bool = Field(
        False, description="Its server asks for a secret that only the project's owner can read."
    )
    name: str | None = Field(
        None, description="The name of the deployments in Prefect; by default the folder's."
    )


class Webhook(Section):
    url: SecretStr | None = Field(
        None, description="Where news is posted. NIGHTFLOW_WEBHOOK_URL wins over it."
    )
    format: Literal["auto", "json", "teams", "google_chat"] = Field(
        "auto", description="The body that url wants. `auto` tells by the address."
    )
    send_to: tuple[SecretStr, ...] = Field(
        (),
        description="Apprise addresses for e-mail and chat. NIGHTFLOW_SEND_TO, with spaces "
        "between them, wins over it.",
    )
    heartbeat_url: SecretStr | None = Field(
        None,
        description="Called after each nightly run that succeeds. NIGHTFLOW_HEARTBEAT_URL wins "
        "over it.",
    )
    events: tuple[NewsKind, ...] = Field(get_args(NewsKind), description="What is posted.")
    text_only: bool = Field(
        False, description="Post the text alone, for a chat that refuses any other field."
    )
    timeout_seconds: PositiveFloat = Field(10, description="How long to wait for the receiver.")

    # These run before pydantic's own checks, whose messages would repeat the secret.
    @model_validator(mode="before")
    @classmethod
    def _is_table(cls, table: object) -> object:
        if not isinstance(table, dict | cls):
            raise ValueError(msg('write [webhook] on a line of its own, and url = "..." below it.'))
        return table

    @field_validator("send_to", mode="before")
    @classmethod
    def _are_addresses(cls, given: object) -> object:
        addresses = [given] if isinstance(given, str) else given
        if not isinstance(addresses, list | tuple) or not all(
            isinstance(each, str) and "://" in each for each in addresses
        ):
            raise ValueError(msg('it should list addresses, as in ["mailtos://..."].'))
        return addresses

    @field_validator("url", "heartbeat_url", mode="before")
    @classmethod
    def _is_web_address(cls, url: object) -> object:
        if url and not (isinstance(url, str) and re.fullmatch(WEB_ADDRESS, url)):
            raise ValueError(msg("it should be one address, starting with https:// or http://."))
        return url or None


class Dask(Section):
    scheduler: str | None = Field(
        None, description="The address of a Dask scheduler, such as tcp://127.0.0.1:8786."
    )
    timeout_seconds: PositiveFloat = Field(
        30, description="How long to wait for the scheduler, and for a worker to join it."
    )

    @field_validator("scheduler")
    @classmethod
    def _has_host_and_port(cls, address: str | None) -> str | None:
        if address and not re.fullmatch(r"((tcp|tls)://)?[^\s/]+:\d{1,5}", address):
            raise ValueError(
                msg(
                    "'{address}' is not an address. Write it as in tcp://127.0.0.1:8786.",
                    address=address,
                )
            )
        return address


class OperationSettings(Section):
    """The tables of nightflow.toml that decide when and where a job runs, and who hears of it."""

    schedule: Schedule = Schedule()
    webhook: Webhook = Webhook()
    dask: Dask = Dask()
