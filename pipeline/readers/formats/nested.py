"""JSON, JSON Lines and XML: each list of like records becomes a table.

What a list's parents say in words, such as a device and a unit, is repeated in each of its rows.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any
from xml.etree import ElementTree

import polars as pl

from pipeline.errors import UnreadableFileError
from pipeline.message import msg
from pipeline.readers.grid import Grid, cells_of_rows
from pipeline.readers.header_words import names_tag, names_time, names_unit
from pipeline.readers.job import ReadRequest
from pipeline.readers.times.zone_column import holds_zones
from pipeline.tabular.dates import parse_stamp

NAME = msg("JSON or XML records")
Record = dict[str, Any]
_ROW_COUNTS = {"id", "index", "n", "no"}
_NO_SERIES = {"ms", "millisecond", "milliseconds"}


def matches(head: str) -> bool:
    is_table = re.search(r"<(?:\w+:)?(?:html|workbook|table)\b|<!doctype html", head, re.I)
    return bool(
        re.match(r'\s*(?:\[\s*)*\{\s*"|\s*\[\s*\[', head)
        or (re.match(r"\s*<[?\w]", head) and not is_table and not re.search("<tr", head, re.I))
    )


def grids(text: str, job: ReadRequest) -> Iterator[Grid]:
    document = _xml(text) if text.lstrip().startswith("<") else _json(text)
    tables: dict[str, list[Record]] = defaultdict(list)
    for label, record in _records(document, "", {}):
        tables[label].append(record)
    for label, records in tables.items():
        keys = [
            key
            for key in dict.fromkeys(k for record in records for k in record)
            if not _is_filler(key, records)
        ]
        rows = [[_text(record.get(key)) for key in keys] for record in records]
        headers = [_described(key, document) for key in keys]
        yield Grid(cells_of_rows([headers, *rows]), label if len(tables) > 1 else "", first_line=0)


def _json(text: str) -> Any:
    """Several documents in a row are the records of one list. Numbers keep their digits."""
    decoder, documents, at = json.JSONDecoder(parse_float=_decimal), [], 0
    while start := re.compile(r"[^\s,]").search(text, at):
        try:
            document, at = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            raise UnreadableFileError(
                msg("It is JSON that is cut short or broken, at line {line}.", line=error.lineno)
            ) from None
        documents.append(document)
    return documents[0] if len(documents) == 1 else documents


def _decimal(text: str) -> Decimal:
    """1.250 gets another zero, so that it can never be taken for 1,250."""
    return Decimal(text + "0" * bool(re.fullmatch(r"-?\d+\.\d{3}", text)))


def _xml(text: str) -> Any:
    if "<!ENTITY" in text:
        raise UnreadableFileError(msg("It is XML with entities of its own, which are not read."))
    try:
        return _element(ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text)))
    except ElementTree.ParseError as error:
        raise UnreadableFileError(
            msg("It is XML that is cut short or broken, at line {line}.", line=error.position[0])
        ) from None


def _element(element: ElementTree.Element) -> Any:
    text = (element.text or "").strip()
    found: dict[str, list[Any]] = defaultdict(list)
    for name, value in (
        *element.attrib.items(),
        *((child.tag, _element(child)) for child in element),
    ):
        found[name.rpartition("}")[2]].append(value)
    record = {name: own[0] if len(own) == 1 else own for name, own in found.items()}
    return record | ({"value": text} if text else {}) if record else text


def _records(node: Any, label: str, above: Record) -> Iterator[tuple[str, Record]]:
    if isinstance(node, list):
        for item in node:
            if (
                isinstance(item, list)
                and item
                and not any(isinstance(each, list | dict) for each in item)
            ):
                names = ["time", "value", *(f"value {n}" for n in range(2, len(item)))]
                yield label, above | dict(zip(names, item, strict=False))
            elif isinstance(item, dict) and not _holds_list(item):
                yield label, above | _flat(item)
            else:
                yield from _records(item, label, above)
    elif isinstance(node, dict):
        yield from _records_under(node, label, above)


def _records_under(node: Record, label: str, above: Record) -> Iterator[tuple[str, Record]]:
    if len(node) > 1 and all(map(parse_stamp, node)):  # Keyed by the time.
        for time, value in node.items():
            yield (
                label,
                above
                | {"time": time}
                | (_flat(value) if isinstance(value, dict) else {"value": value}),
            )
        return
    own = _flat(node)
    said = {
        k: v
        for k, v in own.items()
        if " " not in k and (names_tag(k) or names_unit(k) or holds_zones(k, pl.Series([_text(v)])))
    }
    columns = {
        k: v
        for k, v in node.items()
        if isinstance(v, list) and v and not isinstance(v[0], list | dict)
    }
    if len(columns) > 1 and len(set(map(len, columns.values()))) == 1:
        for values in zip(*columns.values(), strict=True):
            yield label, above | said | dict(zip(columns, values, strict=True))
    lists = {
        key: value
        for key, value in node.items()
        if isinstance(value, list | dict) and key not in columns
    }
    timed = {k: v for k, v in own.items() if names_time(k)}  # One time over a list of channels.
    for key, value in lists.items():
        is_timed = (
            isinstance(value, list)
            and value
            and isinstance(value[0], dict)
            and not any(map(names_time, value[0]))
        )
        yield from _records(
            value, key if len(lists) > 1 else label, above | said | (timed if is_timed else {})
        )


def _holds_list(node: Record) -> bool:
    return any(
        _holds_list(value)
        if isinstance(value, dict)
        else isinstance(value, list)
        and len(value) > 0
        and (len(value) > 3 or isinstance(value[0], list | dict))
        for value in node.values()
    )


def _flat(node: Record, prefix: str = "") -> Record:
    found: Record = {}
    for key, value in node.items():
        if isinstance(value, dict):
            found |= _flat(value, f"{prefix}{key} ")
        elif not isinstance(value, list):
            found[prefix + key] = value
    return found


def _text(value: Any) -> str:
    return "" if value is None else f"{value:f}" if isinstance(value, Decimal) else str(value)


def _is_filler(key: str, records: list[Record]) -> bool:
    counts = [_text(record.get(key)) for record in records[:10]]
    is_count = all(map(str.isdecimal, counts)) and len(set(counts)) == len(counts) > 1
    return key.lower() in _NO_SERIES or (
        key.lower() in _ROW_COUNTS
        and is_count
        and len({r.get(key) for r in records}) == len(records)
    )


def _described(key: str, document: Any) -> str:
    """`ch1` is named by a part such as `Ch1_data_header`, if that gives a unit."""
    for name, part in document.items() if isinstance(document, dict) else ():
        if isinstance(part, dict) and re.match(rf"{re.escape(key)}(?![^\W_])", name, re.I):
            facts = {fact.lower(): value for fact, value in part.items()}
            if facts.get("unit"):
                return (
                    f"{facts.get('identification') or facts.get('name') or key} [{facts['unit']}]"
                )
    return key
