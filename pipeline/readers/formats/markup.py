"""Tables in HTML or in Excel's 2003 XML, which web portals hand out under the name .xls."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser

from pipeline.message import msg
from pipeline.readers.grid import Grid, cells_of_rows
from pipeline.readers.job import ReadRequest
from pipeline.tabular.delimited import Row
from pipeline.tabular.limits import MAX_COLUMNS

NAME = msg("HTML or XML table")


def matches(head: str) -> bool:
    return bool(re.match(r"\s*<(?:!doctype|html|table|\?xml|meta|head|body|div|style)", head, re.I))


def grids(text: str, job: ReadRequest) -> Iterator[Grid]:
    parser = _Tables()
    parser.feed(text)
    for label, rows in parser.tables:
        yield Grid(cells_of_rows(rows), label, mark="." if parser.is_excel else None)


class _Tables(HTMLParser):
    """A cell counts once it is closed, so that the end of a file cut short is left out."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[tuple[str, list[Row]]] = []
        self.is_excel = False
        self._sheet = ""
        self._row: Row = []
        self._cell: list[str] | None = None
        self._span = 1

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        tag = tag.removeprefix("ss:")
        self.handle_endtag(tag)
        if tag == "worksheet":
            self._sheet, self.is_excel = given.get("name", ""), True
        elif tag == "table":
            self.tables.append((self._sheet, []))
        elif tag in ("tr", "row") and self.tables:
            self._row = []
            self.tables[-1][1].append(self._row)
        elif tag in ("td", "th", "cell"):
            self._row += [""] * (_count(given, "index") - 1 - len(self._row))
            self._cell = []
            self._span = max(_count(given, "colspan"), 1 + _count(given, "mergeacross"))
        elif tag == "br":
            self.handle_data(" ")

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self._cell.append(data)

    def handle_endtag(self, tag: str) -> None:
        closes = tag.removeprefix("ss:") in ("td", "th", "cell", "tr", "row", "table")
        if closes and self._cell is not None:
            self._row += [" ".join("".join(self._cell).split()), *[""] * (self._span - 1)]
            self._cell = None


def _count(attributes: dict[str, str], name: str) -> int:
    text = attributes.get(name, "")
    return min(int(text[:6]), MAX_COLUMNS) if text.isdecimal() else 0
