"""Warnings and errors, worded in report/locales/<language>/messages/<group>.toml.

A message is made in English, which is how the store, the logs and JSON keep it. It is put into the
project's language when it is shown, so a message stored long ago is shown in that language too.

In a wording, `{name}` is text that stays as it is, `{name:,.1f}` is a number, and `{name!s}` is
another message. A wording with `one` and `other` takes the form that suits `count`.
"""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path
from string import Formatter
from typing import Any

LOCALES = Path(__file__).parent / "report" / "locales"
_NUMBER = r"[-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?%?"
_BETWEEN_MESSAGES = re.compile(r"\s*\n\s*|(?<=[.?]) +")
_OTHER_MARKS = str.maketrans(".,", ",.")


def message(key: str, /, **values: Any) -> str:
    """The English wording `group.name`, filled in."""
    group, name = key.split(".")
    known = wordings("en", group)
    form = "one" if values.get("count") == 1 else "other"
    return (known.get(name) or known[f"{name}.{form}"]).format(**values)


@cache
def wordings(language: str, group: str) -> dict[str, str]:
    path = LOCALES / language / "messages" / f"{group}.toml"
    flat: dict[str, str] = {}
    for name, entry in tomllib.loads(path.read_text(encoding="utf-8")).items():
        forms = {f".{k}": v for k, v in entry.items()} if isinstance(entry, dict) else {"": entry}
        flat |= {name + form: wording for form, wording in forms.items()}
    return flat


def translated(text: str, language: str, decimal_mark: str = ",") -> str:
    """One message or several, in `language`. Text that is no message of ours stays as it is."""
    if language == "en":
        return text
    return _translated(text, language, decimal_mark) or text


@lru_cache(maxsize=4096)
def _translated(text: str, language: str, decimal_mark: str) -> str | None:
    if (bare := text.strip()) != text:
        inner = _translated(bare, language, decimal_mark)
        return inner and text.replace(bare, inner)
    if "\n" in text:
        return "\n".join(translated(line, language, decimal_mark) for line in text.split("\n"))
    # A wording that ends in a value would swallow the messages after it, so these are tried first.
    partly = None
    for gap in _BETWEEN_MESSAGES.finditer(text):
        first = _reworded(text[: gap.start()], language, decimal_mark)
        rest = _translated(text[gap.end() :], language, decimal_mark)
        if first and rest:
            return first + gap[0] + rest
        if first or rest:
            partly = partly or (first or text[: gap.start()]) + gap[0] + (rest or text[gap.end() :])
    return _reworded(text, language, decimal_mark) or partly


def _reworded(text: str, language: str, decimal_mark: str) -> str | None:
    for longest_words, pattern, group, name in _english_patterns():
        if longest_words in text and (found := re.fullmatch(pattern, text)):
            parts = []
            for words, field, number, nested in Formatter().parse(wordings(language, group)[name]):
                value = found[field] if field else ""
                if nested:
                    value = translated(value, language, decimal_mark)
                elif number and decimal_mark == ",":
                    value = value.translate(_OTHER_MARKS)
                parts += [words, value]
            return "".join(parts)
    return None


@cache
def _english_patterns() -> list[tuple[str, str, str, str]]:
    """Each wording as a regular expression, those with the most words of their own first."""
    patterns = []
    for path in sorted((LOCALES / "en" / "messages").glob("*.toml")):
        for name, wording in wordings("en", path.stem).items():
            pieces = list(Formatter().parse(wording.strip()))
            pattern = ""
            for words, field, number, _ in pieces:
                pattern += re.escape(words)
                if field and f"(?P<{field}>" in pattern:
                    pattern += f"(?P={field})"
                elif field:
                    pattern += f"(?P<{field}>{_NUMBER if number else '.*?'})"
            own = [words for words, *_ in pieces]
            patterns.append((-len("".join(own)), max(own, key=len), pattern, path.stem, name))
    return [pattern[1:] for pattern in sorted(patterns)]
