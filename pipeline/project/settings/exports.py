"""[[exports]]: what a file cannot tell about itself."""

import codecs
import re
from collections.abc import Iterable
from datetime import time
from fnmatch import translate
from functools import cache, lru_cache
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from pipeline.message import msg
from pipeline.project.settings.night import ClockTime
from pipeline.project.settings.section import Section, ZoneName
from pipeline.tabular.names import fold

COPY_MARK = re.compile(r"(?i)(?: ?\(\d{1,3}\)| - (?:copy|copia))+(?=(?:\.\w+)+$)")


def _known_encoding(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise ValueError(
            msg("'{name}' is not an encoding. Write it as in 'cp1252'.", name=name)
        ) from None
    return codecs.lookup(name).name


def _known_date_format(text: str) -> str:
    codes = set(re.findall("%(.)", text))
    if not (codes & set("de") and codes & set("mbB") and codes & set("yY")):
        raise ValueError(
            msg(
                "'{text}' needs a day (%d), a month (%m or %b) and a year (%Y or %y), as in "
                "'%d/%m/%Y %H:%M'.",
                text=text,
            )
        )
    return text


def _known_separator(text: str) -> str:
    text = {"tab": "\t", "\\t": "\t"}.get(text.lower(), text)
    if len(text) != 1 or not text.isascii() or text.isalnum() or text in '"\r\n':
        raise ValueError(
            msg(
                "'{text}' cannot separate columns. Write one sign, such as ';', or 'tab'.",
                text=text,
            )
        )
    return text


def _as_texts(value: object) -> tuple[str, ...]:
    return tuple(map(str, value if isinstance(value, list | tuple) else [value]))


Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]


class ExportRule(Section):
    """Applies to the files under inbox/ that match `files`. Later rules win, key by key."""

    is_typed: ClassVar[bool] = False
    files: str = Field("*", description="A glob under inbox/, such as `hobo/*.csv`.")
    ignore: bool = Field(False, description="Leaves these files unread.")
    timezone: ZoneName | None = Field(
        None, description="The files' clock, if not the utility's. `Etc/GMT-1` is UTC+1 all year."
    )
    date_format: Annotated[str, AfterValidator(_known_date_format)] | None = Field(
        None, description="The order of day, month and year, as in `%d/%m/%Y %H:%M`."
    )
    stamp: Literal["start", "end"] | None = Field(
        None, description="Whether a reading's stamp opens its interval, as usual, or closes it."
    )
    day_starts: ClockTime | None = Field(
        None,
        description="When the day starts that a row is dated by. With `01:00`, midnight is filed "
        "under the day before. With `00:00`, every date is as written.",
    )
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    separator: Annotated[str, AfterValidator(_known_separator)] | None = Field(
        None, description="The character between columns."
    )
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = Field(
        None, description="The text encoding, such as `cp1250`."
    )
    sheet: Texts = Field((), description="The sheets to read, if not all of them.")
    missing: Texts = Field((), description="More marks or numbers that stand for no value.")
    bad_quality: Texts = Field((), description="More quality codes that mark a value as bad.")
    good_quality: Texts = Field((), description="The only quality codes that mark it as good.")
    time_columns: Texts = Field((), description="The header of the time, or of date and time.")
    tag_columns: Texts = Field((), description="The headers that name the series in a long file.")


class TypedRule(ExportRule):
    """For the files that `pull` writes from a database: its times and numbers need no guessing."""

    is_typed: ClassVar[bool] = True


def typed_rule(stated: ExportRule, time_column: str | None) -> TypedRule:
    """Rules say what the rows mean, such as their clock. The form of the file is `pull`'s own."""
    form = {"separator": ",", "decimal": ".", "encoding": "utf-8", "date_format": None}
    times = {"time_columns": stated.time_columns or time_column or (), "day_starts": time()}
    return TypedRule.model_validate(stated.model_dump() | form | times)


def matches_glob(name: str, glob: str) -> bool:
    """Whether a path under inbox/ matches, whatever the case, the accents and the kind of slash.

    `*` crosses folders, a glob without a slash also matches a file's name in any folder, and a
    folder's name matches all that is in it.
    """
    return any(map(_pattern(glob).match, spellings(name)))


@lru_cache(maxsize=1024)
def spellings(name: str) -> tuple[str, ...]:
    """The forms of a path that a glob is tried on. A browser's `South (1).csv` is `South.csv`."""
    paths = dict.fromkeys(_folded(each) for each in (name, COPY_MARK.sub("", name)))
    return tuple(
        form for path in paths for form in (path, f"inbox/{path}", f"\0{path.rpartition('/')[2]}")
    )


def _folded(text: str) -> str:
    return fold(text).replace("\\", "/").removeprefix("./")


def literal_start(glob: str) -> str:
    """What every path, or file name, that matches the glob starts with."""
    return re.split(r"[*?\[]", _folded(glob))[0].rstrip("/")


@cache
def _pattern(glob: str) -> re.Pattern[str]:
    glob = _folded(glob)
    globs = dict.fromkeys([glob, glob.replace("**/", ""), f"{glob.rstrip('/')}/*"])
    either = "|".join([rf"{re.escape(glob)}\Z", *map(translate, globs)])
    return re.compile(f"(?!\0)(?:{either})" if "/" in glob else f"\0?(?:{either})")


def rule_for(name: str, rules: Iterable[ExportRule]) -> ExportRule:
    """The merge of all the rules that match a path under inbox/."""
    merged = ExportRule()
    for rule in rules:
        if matches_glob(name, rule.files):
            stated = {key: getattr(rule, key) for key in rule.model_fields_set}
            merged = merged.model_copy(update=stated)
    return merged
