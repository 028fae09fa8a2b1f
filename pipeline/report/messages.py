"""Puts warnings, errors and stored reasons into the project's language.

A message is made in English, which is how the store, the logs and JSON keep it, and is translated
when it is shown. locales/messages.<language>.toml pairs each English wording with its translation.
`{}` stands for text and `{#}` for a number; a translation that reorders them has `{0}` and `{1}`.
A wording that starts with a space or a comma is the end of another message.
"""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path

LOCALES = Path(__file__).with_name("locales")
SLOT = re.compile(r"\{#?\}")
_NUMBER = r"([-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?%?|nan|inf)"
_BETWEEN = re.compile(r"(?<=[.?:;]) +")
_OTHER_MARKS = str.maketrans(".,", ",.")
_LONGEST_TEXT = 2000


@cache
def wordings(language: str) -> dict[str, str]:
    return tomllib.loads((LOCALES / f"messages.{language}.toml").read_text(encoding="utf-8"))


def translated(text: str, language: str, decimal_mark: str = ",") -> str:
    """One message or several. Text that is no message of ours stays as it is."""
    if language == "en":
        return text
    return "\n".join(
        wordings(language).get(line) or _translated(line, language, decimal_mark)[0]
        for line in text.split("\n")
    )


@lru_cache(maxsize=8192)
def _translated(text: str, language: str, decimal_mark: str) -> tuple[str, int]:
    """Of all ways to read the text as messages, the one that accounts for most of its letters.

    A single word is left alone, since it may be the name of a sector.
    """
    if " " not in text.strip() or len(text) > _LONGEST_TEXT:
        return text, 0
    readings = [(text, 0)]
    if (bare := text.strip()) != text:
        inner, letters = _translated(bare, language, decimal_mark)
        readings.append((text.replace(bare, inner), letters))
    for words, pattern, slots, letters, translation in _patterns(language):
        if words in text and (found := re.fullmatch(pattern, text)):
            values = [
                (value.translate(_OTHER_MARKS) if decimal_mark == "," else value, 0)
                if slot == "{#}"
                else _translated(value, language, decimal_mark)
                for slot, value in zip(slots, found.groups(), strict=True)
            ]
            filled = translation.format(*(value for value, _ in values))
            readings.append((filled, letters + sum(count for _, count in values)))
    for gap in _BETWEEN.finditer(text):
        first, rest = (
            _translated(part, language, decimal_mark)
            for part in (text[: gap.start()], text[gap.end() :])
        )
        readings.append((first[0] + gap[0] + rest[0], first[1] + rest[1]))
    return max(readings, key=lambda reading: reading[1])


@cache
def _patterns(language: str) -> list[tuple[str, str, list[str], int, str]]:
    patterns = []
    for english, translation in wordings(language).items():
        if english[0] in " ,;":
            shifted = re.sub(r"\{(\d)\}", lambda slot: f"{{{int(slot[1]) + 1}}}", translation)
            english, translation = (
                "{}" + english,
                ("{}" if shifted == translation else "{0}") + shifted,
            )
        own, slots = SLOT.split(english), SLOT.findall(english)
        pattern = re.escape(own[0]) + "".join(
            (_NUMBER if slot == "{#}" else "(.*?)") + re.escape(words)
            for slot, words in zip(slots, own[1:], strict=True)
        )
        patterns.append((max(own, key=len), pattern, slots, len("".join(own)), translation))
    return patterns
