"""Writes settings.md from the models that check a project. Run it with `make docs`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from pipeline.project.billing import BilledMonth
from pipeline.project.channels import Channel
from pipeline.project.events import Event
from pipeline.project.pipes import Pipe
from pipeline.project.sectors import Sector
from pipeline.project.settings import Settings
from pipeline.project.tanks import TankLevel
from pipeline.project.users import User

PAGE = Path(__file__).with_name("settings.md")
REGISTERS: dict[str, type[BaseModel]] = {
    "sectors.csv": Sector,
    "channels.csv": Channel,
    "events.csv and logbook.csv": Event,
    "billing.csv": BilledMonth,
    "pipes.csv": Pipe,
    "users.csv": User,
    "tanks.csv": TankLevel,
}
INTRODUCTION = """\
# Settings and registers

A project is a folder with `nightflow.toml`, `sectors.csv` and, for loggers, `channels.csv` and
`inbox/`. The other registers are optional. An unknown setting or a bad value is an error that names
its place. A register may have columns of your own, and may be an `.xlsx` file: see
[inputs](inputs.md). A unit ends its name: `_m3h` is m3/h, `_lh` l/h, `_m` metres of head.

`make docs` writes this page from the code.
"""


def page() -> str:
    parts = [INTRODUCTION]
    for name, model in REGISTERS.items():
        parts.append(f"## {name}\n\n{_table('Column', model.model_fields)}")
    parts.append("## nightflow.toml\n")
    parts += _sections(Settings, "")
    return "\n".join(parts)


def _sections(model: type[BaseModel], name: str, is_list: bool = False) -> Iterator[str]:
    inner = {key: _inner_model(field) for key, field in model.model_fields.items()}
    own = {key: field for key, field in model.model_fields.items() if not inner[key]}
    title = f"`[[{name}]]`" if is_list else f"`[{name}]`" if name else "Above all tables"
    yield f"### {title}\n\n{_table('Setting', own)}"
    for key, table in inner.items():
        if table:
            origin = get_origin(model.model_fields[key].annotation)
            path = f"{name}.{key}".lstrip(".") + (".NAME" if origin is dict else "")
            yield from _sections(table, path, origin is tuple)


def _inner_model(field: FieldInfo) -> type[BaseModel] | None:
    kinds = (field.annotation, *get_args(field.annotation))
    return next((k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel)), None)


def _table(heading: str, fields: dict[str, FieldInfo]) -> str:
    lines = [f"| {heading} | Default | Meaning |", "|---|---|---|"]
    for name, field in fields.items():
        choices = ", ".join(f"`{choice}`" for choice in _choices(field.annotation))
        meaning = f"{field.description}{f' Choices: {choices}.' if choices else ''}"
        lines.append(
            f"| `{name.removeprefix('valid_')}` | {_default(field)} | "
            f"{meaning.replace('|', chr(92) + '|')} |"
        )
    return "\n".join(lines) + "\n"


def _choices(kind: Any) -> list[object]:
    if get_origin(kind) is Literal:
        return list(get_args(kind))
    return [choice for inner in get_args(kind) for choice in _choices(inner)]


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = to_jsonable_python(field.default)
    return "" if value in (None, "", [], {}) else f"`{json.dumps(value, ensure_ascii=False)}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
