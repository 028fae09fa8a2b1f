"""Reads nightflow.toml, and words its faults with the line, the key and the nearest valid name."""

import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pipeline.errors import InputError, did_you_mean
from pipeline.message import joined, msg
from pipeline.project.settings import Settings
from pipeline.resources import languages
from pipeline.tabular.validation import fault_in_words

FILE_NAME = "nightflow.toml"
Location = tuple[int | str, ...]
# What tomllib says, by its English.
_SYNTAX_FAULTS = {
    fault: fault
    for fault in (
        msg("Invalid value"),
        msg("Invalid statement"),
        msg("Invalid date or datetime"),
        msg("Cannot overwrite a value"),
        msg("Unclosed array"),
        msg("Unclosed inline table"),
        msg("Unterminated string"),
        msg("Unescaped '\\' in a string"),
        msg("Expected newline or end of document after a statement"),
        msg("Expected '=' after a key in a key/value pair"),
        msg("Expected ']' at the end of a table declaration"),
        msg("Expected ']]' at the end of an array declaration"),
    )
}


def read_settings(folder: Path, overrides: Sequence[str] = ()) -> Settings:
    path = folder / FILE_NAME
    if not path.is_file():
        raise InputError(
            msg(
                "{folder} is not a project: it has no {file}. Start one with `nightflow init`, or "
                "name one with --project.",
                folder=folder,
                file=FILE_NAME,
            )
        )
    text = _decode(path.read_bytes())
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            msg(
                "{file}: {cause}. Text goes in quotes, decimals take a point (0.30), and paths a "
                "forward slash.",
                file=FILE_NAME,
                cause=_syntax_fault(error),
            )
        ) from None
    overridden = [_override(values, override) for override in overrides]
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        lines = [_describe(fault, text, overridden) for fault in error.errors()]
        raise InputError(joined(dict.fromkeys(lines), "\n")) from None


def _syntax_fault(error: tomllib.TOMLDecodeError) -> str:
    said, _, place = str(error).rpartition(" (at ")
    cause = _SYNTAX_FAULTS.get(said) or msg("Invalid syntax")
    if twice := re.fullmatch("Cannot declare (.*) twice", said):
        table = ".".join(re.findall("'([^']*)'", twice[1]))
        cause = msg("Cannot declare [{table}] twice", table=table)
    if at := re.match(r"line (\d+), column (\d+)", place):
        return msg(
            "{cause} (at line {line}, column {column})", cause=cause, line=at[1], column=at[2]
        )
    return msg("{cause} (at end of document)", cause=cause)


def _decode(raw: bytes) -> str:
    """Notepad saves UTF-8 with or without a mark, UTF-16, or the Windows code page."""
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    return "\n".join(text.splitlines())


def _override(values: dict[str, Any], override: str) -> Location:
    name, equals, written = (part.strip() for part in override.partition("="))
    *tables, key = name.split(".")
    for table in tables:
        values = values.setdefault(table, {}) if isinstance(values, dict) else values
    if not equals or not isinstance(values, dict):
        raise InputError(
            msg("--set {override}: write it as in --set costs.water_per_m3=0.5", override=override)
        )
    try:
        values[key] = tomllib.loads(f"value = {written}")["value"]
    except tomllib.TOMLDecodeError:
        values[key] = written
    return (*tables, key)


def _describe(fault: ErrorDetails, text: str, overridden: Sequence[Location]) -> str:
    location = fault["loc"]
    key = ".".join(part for part in location if isinstance(part, str))
    line = _line_of(location, text)
    place = msg("{file}, line {line}", file=FILE_NAME, line=line) if line else FILE_NAME
    if any(location == name[: len(location)] for name in overridden):
        place = "--set"
    problem = fault_in_words(fault, with_input=True)
    if fault["type"] == "extra_forbidden":
        problem += _nearest_setting(location)
    return joined([place, key], ", ") + ": " + problem


def _line_of(location: Location, text: str) -> int | None:
    """Follows a location down the text: each name's first line after that of the name before."""
    lines = text.splitlines()
    found = None
    start = 0
    for part, following in zip(location, (*location[1:], None), strict=False):
        if isinstance(part, int):
            continue
        name = re.escape(part)
        pattern = re.compile(rf"\s*(\[+([\w.]*\.)?{name}[\].]|([\w.]*\.)?{name}\s*[=.])")
        matches = [n for n in range(start, len(lines)) if pattern.match(lines[n])]
        if not matches:
            break
        start = matches[following if isinstance(following, int) and following < len(matches) else 0]
        found = start + 1
    return found


def setting_names(model: type[BaseModel] = Settings, prefix: str = "") -> list[str]:
    """Every table and key, dotted."""
    names = []
    for name, field in model.model_fields.items():
        names.append(prefix + name)
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                names += setting_names(kind, f"{prefix}{name}.")
    return names


def _nearest_setting(location: Location) -> str:
    *tables, key = (part for part in location if isinstance(part, str))
    names = [name.rpartition(".") for name in setting_names()]
    for table, _, name in names:
        if name == key:
            return (
                " " + msg("It belongs under [{table}].", table=table)
                if table
                else " " + msg("It belongs above all tables.")
            )
    siblings = [name for table, _, name in names if table == ".".join(tables)]
    valid = " " + msg("Valid here: {names}.", names=", ".join(siblings))
    return did_you_mean(key, siblings) or valid


def stated_language(folder: Path) -> str:
    """The language of a file that may have faults, so that they are told in it."""
    with suppress(OSError):
        text = _decode((folder / FILE_NAME).read_bytes())
        found = re.search(r"""(?m)^\s*language\s*=\s*["'](\w+)""", text)
        if found and found[1] in languages():
            return found[1]
    return "en"
