"""[[sources]]: databases and file servers that exports are fetched from."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, PositiveFloat, field_validator, model_validator

from pipeline.message import msg
from pipeline.project.settings.section import Section

DAY_FILE = re.compile(r"\d{4}-\d\d-\d\d(?: \(\d+\))?\.csv")
"""The name of a file with a day's rows of a database."""
_PASSWORD = re.compile(r"(?i)://[^/@:]*:[^@]+@|(password|passwd|pwd|secret|token)(=|%3d)")
_DATABASE = re.compile(r"(postgres(ql)?|sqlite|mysql|mariadb|mssql|oracle)(\+\w+)?:")


class Source(Section):
    name: str = Field(description="Names the folder under inbox/ that its files land in.")
    url: str = Field(
        description="A database, as in postgresql://reader@scada/historian, or files, as in "
        "sftp://water@host/exports/*.csv. Without the password."
    )
    query: str | None = Field(
        None, description="For a database: the SELECT, with :since for the earliest time wanted."
    )
    time_column: str | None = Field(
        None, description="The query's column of times; by default the first that holds times."
    )
    overlap_days: int = Field(
        3, ge=0, le=3650, description="Days fetched again, for late and corrected rows."
    )
    password_env: str | None = Field(
        None,
        description="The environment variable with the password; by default "
        "NIGHTFLOW_<NAME>_PASSWORD.",
    )
    key_file: str | None = Field(None, description="For SFTP: a private key to sign in with.")
    host_key: str | None = Field(
        None, description="For SFTP: the server's SHA256 fingerprint, unless known_hosts has it."
    )
    known_hosts: str | None = Field(
        None, description="For SFTP: a file of trusted servers, besides ~/.ssh/known_hosts."
    )
    timeout_seconds: PositiveFloat = Field(60, description="How long the source may stay silent.")
    time_limit_minutes: PositiveFloat = Field(60, description="How long one pull of it may take.")

    @property
    def password_variable(self) -> str:
        name = re.sub(r"\W", "_", self.name).upper()
        return self.password_env or f"NIGHTFLOW_{name}_PASSWORD"

    @field_validator("name")
    @classmethod
    def _names_a_folder(cls, name: str) -> str:
        if not re.fullmatch(r"\w([\w -]{0,60}\w)?", name):
            raise ValueError(
                msg("it names a folder, so use letters, digits, spaces, - and _ only.")
            )
        return name

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if _PASSWORD.search(self.url):
            raise ValueError(
                msg(
                    "take the password out of url, and put it in the environment variable "
                    "{variable}.",
                    variable=self.password_variable,
                )
            )
        if "://" not in self.url:
            raise ValueError(msg("url should start with its kind, as in postgresql:// or sftp://."))
        if _DATABASE.match(self.url) and not self.query:
            raise ValueError(msg("a database needs a query, as in SELECT ... WHERE ts >= :since."))
        return self


def _named_apart(sources: tuple[Source, ...]) -> tuple[Source, ...]:
    if len({source.name.casefold() for source in sources}) < len(sources):
        raise ValueError(msg("two sources have the same name."))
    return sources


Sources = Annotated[tuple[Source, ...], AfterValidator(_named_apart)]
