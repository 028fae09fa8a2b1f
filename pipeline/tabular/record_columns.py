"""Which column of a register holds which field."""

import difflib
from collections.abc import Mapping, Sequence

from pydantic import AliasChoices
from pydantic.fields import FieldInfo

from pipeline.errors import InputError
from pipeline.message import msg
from pipeline.tabular.date_order import order_spelled_in
from pipeline.tabular.names import is_unit, key_of, shown, split_unit, without_unit
from pipeline.tabular.vocabulary import HEADERS, STAND_INS

Fields = Mapping[str, FieldInfo]
_LEAST_LIKENESS = 0.82
_ORDINARY_WORDS = {"mode", "country", "county", "account", "state", "status", "profile", "sale"}
# Registers were in use before these existed, and may have columns of their own with like names.
_LATER_FIELDS = {"zone", "valid_from", "valid_to", "area_m2", "cost_money"}


def names_of(name: str, field: FieldInfo) -> list[str]:
    """The headers that the model itself gives a field, the usual one first."""
    alias = field.validation_alias
    choices = alias.choices if isinstance(alias, AliasChoices) else [alias or name]
    return [choice for choice in choices if isinstance(choice, str)]


def field_keys(fields: Fields) -> dict[str, str]:
    """The field for each key of a header that is known."""
    keys = {key: name for name in fields for key in HEADERS.get(name, ())}
    return keys | {key_of(n): name for name, f in fields.items() for n in names_of(name, f)}


def header_key(header: str) -> str:
    """`Start (dd/mm/yyyy)` is the column `start`."""
    name, bracketed = split_unit(header)
    return key_of(name if bracketed and order_spelled_in(bracketed) else header)


def match_columns(header: Sequence[str], fields: Fields, where: str) -> dict[str, int]:
    """The position of each field that the header has. Other columns are the user's own."""
    known = field_keys(fields)
    keys = ["" if cell.startswith("_") else header_key(cell) for cell in header]
    columns: dict[str, int] = {}
    for position, key in sorted(enumerate(keys), key=lambda p: p[1] not in map(key_of, fields)):
        if (name := known.get(key)) is None:
            continue
        first = columns.setdefault(name, position)
        if first != position and (keys[first] == key or keys[first] != key_of(name)):
            raise InputError(
                msg(
                    "{where}: the columns {header} and {other_header} both give {name}. Remove or "
                    "rename one.",
                    where=where,
                    header=shown(header[first]),
                    other_header=shown(header[position]),
                    name=name,
                )
            )
    for name, field in fields.items():
        stand_ins = [n for n, key in enumerate(keys) if key in STAND_INS.get(name, ())]
        if field.is_required() and name not in columns and len(stand_ins) == 1:
            columns[name] = stand_ins[0]
    others = [cell for n, cell in enumerate(header) if keys[n] and n not in columns.values()]
    absent = {name: field for name, field in fields.items() if name not in columns}
    for cell in others:
        _check_near_miss(cell, {n: f for n, f in absent.items() if n not in _LATER_FIELDS}, where)
    for name, field in absent.items():
        if field.is_required():
            wanted = names_of(name, field)[0]
            folded = {cell.casefold(): cell for cell in others}
            near = difflib.get_close_matches(wanted.casefold(), folded, n=1, cutoff=0.5)
            hint = " " + msg("Is it '{header}'?", header=folded[near[0]]) if near else ""
            found = ", ".join(shown(cell) for cell in header[:12] if cell)
            raise InputError(
                msg(
                    "{where}: there is no column '{column}' among {headers}.",
                    where=where,
                    column=wanted,
                    headers=found,
                )
                + hint
            )
    return columns


def _check_near_miss(header: str, absent: Fields, where: str) -> None:
    """A misspelt column, or one in another unit, would leave a default in place of its values."""
    key, stem = key_of(header), key_of(without_unit(header))
    if key in _ORDINARY_WORDS:
        return
    likeness = {}
    for known, name in field_keys(absent).items():
        in_other_unit = known.startswith(stem) and is_unit(known.removeprefix(stem))
        if (in_other_unit and len(stem) > 2) or known == key_of(split_unit(header)[0]):
            likeness[name] = 1.0
        elif len(known) > 3:
            likeness[name] = max(likeness.get(name, 0), _likeness(key, known))
    nearest = max(likeness, key=lambda name: likeness[name], default=None)
    if nearest and likeness[nearest] >= _LEAST_LIKENESS:
        raise InputError(
            msg(
                "{where}: there is no such column as {header}. Did you mean '{nearest}'? A "
                "column's name gives its unit. If the column is your own, start its name with _.",
                where=where,
                header=shown(header),
                nearest=names_of(nearest, absent[nearest])[0],
            )
        )


def _likeness(key: str, known: str) -> float:
    if len(key) > 2 * len(known) or key[0] != known[0]:
        return 0
    if sorted(key) == sorted(known) and sum(map(str.__ne__, key, known)) == 2:
        return 1
    return difflib.SequenceMatcher(None, key, known).ratio()
