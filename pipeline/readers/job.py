"""The reading of one file: what is known beforehand, and what is noted on the way."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from pipeline.project.settings.exports import ExportRule

_DATE_IN_NAME = re.compile(
    r"(?<!\d)(?:\d\d?[-_.]\d\d?[-_.](?:19|20)\d\d|(?:19|20)\d\d(?:[-_./]?\d\d){0,2})"
    r"(?:[-_T ]?\d\d(?:[-_.]?\d\d){1,2})?(?!\d)"
)


@dataclass
class ReadRequest:
    name: str
    """The file's path under inbox/."""
    timezone: str
    """The utility's clock."""
    rule: ExportRule
    saved_on: date | None = None
    findings: dict[str, dict[str, None]] = field(default_factory=dict)
    """By topic. Like the doubts, they are keys: each once, and in order."""
    doubts: dict[str, None] = field(default_factory=dict)
    unreadable: set[tuple[str, int]] = field(default_factory=set)
    """The sheet or member, and the line, of each unreadable row."""
    proven_orders: set[str] = field(default_factory=set)

    def found(self, topic: str, finding: str) -> None:
        self.findings.setdefault(topic, {})[finding] = None

    def doubt(self, sentence: str, setting: str | None = None) -> None:
        """`setting` is the line of [[exports]] that ends the doubt."""
        if setting:
            sentence += f" To settle it, put {setting} under [[exports]]."
        self.doubts[sentence] = None

    def cannot_read(self, label: str, lines: Iterable[int]) -> None:
        self.unreadable.update((label, int(line)) for line in lines)

    def rule_text(self, settings: Iterable[str]) -> str:
        """Lines for nightflow.toml. A date in the name is left open, for tomorrow's file."""
        return "\n".join(["[[exports]]", f"files = {toml(glob_of_kin(self.name))}", *settings])


def glob_of_kin(name: str) -> str:
    """A glob for a file and those of other dates: `flow_2025-03-14.csv` gives `flow_*.csv`."""
    return name if "[" in name else _DATE_IN_NAME.sub("*", name)


def toml(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)
