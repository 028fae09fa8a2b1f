"""The reading of one file: what is known beforehand, and what is noted on the way."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from pipeline.message import joined, msg
from pipeline.project.settings.exports import COPY_MARK, ExportRule
from pipeline.tabular.dates import MONTHS

_DATE_IN_NAME = re.compile(
    r"(?<!\d)(?:\d\d?[-_.]\d\d?[-_.](?:19|20)\d\d|(?:19|20)\d\d(?:[-_./]?\d\d){0,2})"
    r"(?:[-_T ]?\d\d(?:[-_.]?\d\d){1,2})?(?!\d)"
)
_COUNT_IN_NAME = re.compile(
    r"(?i)((?<![a-z])(?:week|wk|w|semana|sem|settimana|semaine|kw|day|dia|día|month|mes"
    r"|part|parte|export|batch|rev)[-_ ]?)\d{1,4}(?!\d)"
)
_MONTH_IN_NAME = re.compile(
    rf"(?i)(?<=[-_ .])(?:{'|'.join(MONTHS)})(?![a-z])(?:[-_ ]?\d\d(?!\d))?(?=[-_ ]?[.*])"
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
            sentence += (
                " " + msg("To settle it, add to nightflow.toml:") + "\n" + self.rule_text([setting])
            )
        self.doubts[sentence] = None

    def cannot_read(self, label: str, lines: Iterable[int]) -> None:
        self.unreadable.update((label, int(line)) for line in lines)

    def rule_text(self, settings: Iterable[str]) -> str:
        """Lines for nightflow.toml. A date in the name is left open, for tomorrow's file."""
        return joined([f"[[exports]]\nfiles = {toml(glob_of_kin(self.name))}", *settings], "\n")


def glob_of_kin(name: str) -> str:
    """A glob for a file and those of other days: `flow_2025-03-14.csv` gives `flow_*.csv`.

    So do the number of a week or a part, and the name of a month.
    """
    if "[" in name:
        return name
    dated = _DATE_IN_NAME.sub("*", COPY_MARK.sub("", name))
    return re.sub(
        r"\*(?:[-_ .]*\*)+", "*", _MONTH_IN_NAME.sub("*", _COUNT_IN_NAME.sub(r"\1*", dated))
    )


def toml(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)
