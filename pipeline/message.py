"""What nightflow has to say, as a template with named values. `report.language` shows it.

    msg("{sector} loses {leak_m3h:.1f} m³/h.", sector="North", leak_m3h=8.72)

The template is looked up in the language's catalogue, so it is written out in full where it is
used. A number with a format takes the language's marks; one without stays as it would be typed.
`{day:long}` is a date in words. `m³/h` stands for the project's unit of flow, into which each
value whose name ends in `_m3h` is turned. A value may be another message.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time
from functools import lru_cache
from string import Formatter
from typing import Any, Self

_MONTHS = "January February March April May June July August September October November December"
_TIMES: dict[str, Any] = {"datetime": datetime, "date": date, "time": time}


class Message(str):
    """As text it is the English that views, logs and JSON keep.

    `+` and `joined` keep it a message. An f-string or `str.join` leaves only the English.
    """

    template: str
    """Empty where the values are parts that follow each other."""
    plural: str | None
    """The template for a `count` other than 1."""
    values: Mapping[str, Any]

    def __new__(cls, template: str, plural: str | None, values: Mapping[str, Any]) -> Self:
        chosen = plural if plural and values["count"] != 1 else template
        english = "".join(
            text.replace("m³", "m3") + ("" if name is None else _in_english(values[name], spec))
            for text, name, spec in pieces(chosen)
        )
        message = super().__new__(cls, english if template else "".join(values.values()))
        message.template, message.plural, message.values = template, plural, values
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.template, self.plural, self.values)

    def __str__(self) -> str:
        """So that `str(error)` is still the message that it was raised with."""
        return self

    def __add__(self, other: str) -> str:
        return joined([self, other], "") if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> str:
        return joined([other, self], "")


def msg(template: str, /, **values: object) -> str:
    return Message(template, None, {name: _kept(value) for name, value in values.items()})


def msg_n(singular: str, plural: str, /, count: int, **values: object) -> str:
    """A message whose wording depends on `count`."""
    return Message(singular, plural, {k: _kept(v) for k, v in {"count": count, **values}.items()})


def joined(texts: Iterable[str], between: str = " ") -> str:
    """As `between.join`, but each message in it stays one. Empty texts are left out."""
    parts = [part for text in texts if text for part in (between, text) if part][bool(between) :]
    if len(parts) == 1 or not any(isinstance(part, Message) for part in parts):
        return parts[0] if len(parts) == 1 else "".join(parts)
    return Message("", None, {str(number): part for number, part in enumerate(parts)})


def parts_of(text: str) -> Iterator[str]:
    """The messages and texts that were joined, without the spaces between them."""
    if isinstance(text, Message) and not text.template:
        for part in text.values.values():
            yield from parts_of(part)
    elif text.strip():
        yield text


@lru_cache(maxsize=4096)
def pieces(template: str) -> list[tuple[str, str | None, str]]:
    """Each run of text, with the name and the format of the value after it."""
    return [(text, name, spec or "") for text, name, spec, _ in Formatter().parse(template)]


def to_json(message: str) -> str:
    return json.dumps(_packed(message), ensure_ascii=False, separators=(",", ":"))


def from_json(text: str, english: str) -> str:
    """The message that `to_json` wrote, or else its English."""
    try:
        message = _unpacked(json.loads(text))
    except (ValueError, TypeError, KeyError):
        return english
    return message if isinstance(message, Message) else english


def _kept(value: object) -> object:
    """A value of one of the few types that can be stored. Any other becomes its text."""
    value = value.item() if hasattr(value, "item") else value
    return value if isinstance(value, str | int | float | date | time | None) else str(value)


def _in_english(value: Any, spec: str) -> str:
    if spec == "long":
        return f"{value.day} {_MONTHS.split()[value.month - 1]} {value.year}"
    return format(value, spec)


def _packed(value: Any) -> Any:
    if isinstance(value, Message):
        return [value.template, value.plural, {k: _packed(v) for k, v in value.values.items()}]
    kind = next((name for name, of in _TIMES.items() if isinstance(value, of)), None)
    return {kind: value.isoformat()} if kind else value


def _unpacked(value: Any) -> Any:
    if isinstance(value, list):
        template, plural, values = value
        return Message(template, plural, {k: _unpacked(v) for k, v in dict(values).items()})
    if isinstance(value, dict):
        ((kind, text),) = value.items()
        return _TIMES[kind].fromisoformat(text)
    return value
