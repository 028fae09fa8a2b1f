"""An EPANET input file as text: its encoding, its sections, and a copy with other emitters.

The engine's own writer is not used. It drops comments, rounds small coefficients to zero, and
writes sections that EPANET 2.0 and 2.2 refuse.
"""

import codecs
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pipeline.errors import InputError, os_cause
from pipeline.message import msg
from pipeline.methods.leak_search.drawing import Drawing, Point, draw
from pipeline.methods.leak_search.network import Network
from pipeline.tabular.encoding import page_with_names

# Sections that do not bear on the hydraulics. The engine is spared their faults, and the files
# that they may tell it to write.
NOT_HYDRAULIC = {
    *("TITLE", "REPORT", "TAGS", "COORDINATES", "VERTICES", "LABELS", "BACKDROP"),
    *("QUALITY", "SOURCES", "REACTIONS", "MIXING"),
}
OPTIONS_NOT_HYDRAULIC = ("HYDR", "MAP", "QUAL")

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
LINE_END = re.compile(r"\r\n|\r|\n")
HEADING = re.compile(r"\s*\[(\w+)\]")
WORD = re.compile(r'"([^"]*)"|([^ \t]+)')


@dataclass(frozen=True)
class Line:
    section: str
    text: str

    @property
    def is_heading(self) -> bool:
        return HEADING.match(self.text) is not None

    @property
    def data(self) -> str:
        """The line without its comment."""
        return self.text.partition(";")[0].strip(" \t")

    @property
    def words(self) -> list[str]:
        return [] if self.is_heading else [a or b for a, b in WORD.findall(self.data)]

    def is_option(self, *starts: str) -> bool:
        return self.section == "OPTIONS" and self.data.upper().startswith(starts)


@dataclass(frozen=True)
class ModelFile:
    name: str
    text: str
    encoding: str = "utf-8"

    @cached_property
    def lines(self) -> list[Line]:
        lines, section = [], ""
        for text in LINE_END.split(self.text.rstrip("\x1a")):
            if section != "END" and (heading := HEADING.match(text)):
                section = heading[1].upper()
            lines.append(Line(section, text))
        return lines

    def rows(self, section: str) -> Iterator[list[str]]:
        """The words of each line of a section that has any."""
        return (words for line in self.lines if line.section == section and (words := line.words))

    def hydraulic_text(self) -> str:
        """What the engine needs to read."""
        return "".join(
            f"{line.data}\n"
            for line in self.lines
            if line.section not in NOT_HYDRAULIC and not line.is_option(*OPTIONS_NOT_HYDRAULIC)
        )

    def tags(self, kind: str) -> dict[str, str]:
        """The tag of each NODE or LINK that has one."""
        rows = (row for row in self.rows("TAGS") if len(row) > 2)
        return {row[1]: row[2] for row in rows if row[0].upper() == kind}

    def drawing(self, network: Network) -> Drawing:
        return draw(network, self._points("COORDINATES"), self._points("VERTICES"))

    def _points(self, section: str) -> dict[str, list[Point]]:
        """The COORDINATES of each node, or the VERTICES of each link, where they can be read."""
        points: dict[str, list[Point]] = {}
        for name, *numbers in self.rows(section):
            try:
                point = float(numbers[0]), float(numbers[1])
            except (IndexError, ValueError):
                continue
            if math.isfinite(sum(point)):
                points.setdefault(name, []).append(point)
        return points

    def with_emitters(
        self, coefficients: Mapping[str, float], exponent: float, note: str
    ) -> "ModelFile":
        """A copy with these emitters, in the file's own units, and all other lines as they are."""
        emitters = [f";{note}"]
        for node, coefficient in coefficients.items():
            name = f'"{node}"' if " " in node else node
            emitters.append(f" {name:<16}\t{coefficient:.7g}")
        lines = [line for line in self.lines if line.section != "EMITTERS" or line.is_heading]
        copy = self._with_lines(_with_rows(lines, "EMITTERS", [*emitters, ""]))
        return copy.with_option("Emitter Exponent", exponent)

    def with_option(self, name: str, value: float) -> "ModelFile":
        """A copy with this line under [OPTIONS]. EPANET knows an option by its first letters."""
        lines = [line for line in self.lines if not line.is_option(name[:4].upper())]
        return self._with_lines(_with_rows(lines, "OPTIONS", [f" {name:<19}\t{value:g}"]))

    def _with_lines(self, lines: list[Line]) -> "ModelFile":
        line_end = "\r\n" if "\r\n" in self.text else "\n"
        return ModelFile(self.name, line_end.join(line.text for line in lines), self.encoding)

    def to_bytes(self) -> bytes:
        """In the file's own encoding, but with no byte order mark, which EPANET cannot read."""
        return self.text.encode("utf-8" if self.encoding.startswith("utf") else self.encoding)


def read_model(path: Path, names: Iterable[str] = ()) -> ModelFile:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            msg("The model {path} cannot be read: {cause}.", path=path, cause=os_cause(error))
        ) from None
    model = ModelFile(path.name, *_decode(content, names))
    if "\0" in model.text or not any(model.rows("JUNCTIONS")):
        raise InputError(
            msg(
                "{file} is not an EPANET input file: it has no junctions under "
                "[JUNCTIONS]. In EPANET, File > Export > Network writes one from a .net "
                "project.",
                file=path.name,
            )
        )
    return model


def _decode(content: bytes, names: Iterable[str]) -> tuple[str, str]:
    """The text and its encoding. Latin-1 takes any bytes, and gives the same ones back."""
    marked = [name for mark, name in BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    for encoding in (*marked, "utf-8", page_with_names(content, names) or "cp1252"):
        try:
            return content.decode(encoding), encoding
        except UnicodeError:
            continue
    return content.decode("latin-1"), "latin-1"


def _with_rows(lines: list[Line], section: str, rows: list[str]) -> list[Line]:
    """Rows added to a section. A new section goes before [END], after the nodes that it names."""
    added = [Line(section, text) for text in rows]
    own = [i for i, line in enumerate(lines) if line.section == section and line.text.strip()]
    if own:
        place = own[-1] + 1
    else:
        place = next((i for i, line in enumerate(lines) if line.section == "END"), len(lines))
        added.insert(0, Line(section, f"[{section}]"))
    return [*lines[:place], *added, *lines[place:]]
