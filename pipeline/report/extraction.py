"""Babel's extractors of the texts to translate. babel.cfg names them, for `make messages`."""

import ast
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any

from pipeline.report.catalogue import entries

Found = tuple[int, str, Any, list[str]]
"""A line, the gettext function that looks it up, its arguments, and notes for translators."""
HELP_KEYWORDS = ("help", "show_default")


def extract_wording(file: IO[bytes], *_: object, **__: object) -> Iterator[Found]:
    """A file of wording/. Each entry's name is its context."""
    for context, text in entries(tomllib.load(file)):
        if isinstance(text, str):
            yield 1, "pgettext", (context, text), []
        else:
            yield 1, "npgettext", (context, *text, None), []


def extract_source(file: IO[bytes], *_: object, **__: object) -> Iterator[Found]:
    """A module's messages; and in flows/cli the help of its options and its command's docstring."""
    path = Path(file.name)
    commands = (path.stem, "_options") if path.parent.name == "cli" else ()
    nodes = (node for node in ast.walk(ast.parse(file.read())) if hasattr(node, "lineno"))
    for node in sorted(nodes, key=lambda node: vars(node)["lineno"]):
        match node:
            case ast.Call(func=ast.Name("msg"), args=templates):
                yield node.lineno, "gettext", _written_out(templates[:1], path)[0], []
            case ast.Call(func=ast.Name("msg_n"), args=templates):
                yield node.lineno, "ngettext", (*_written_out(templates[:2], path), None), []
            case ast.keyword(name, ast.Constant(str(text))) if commands and name in HELP_KEYWORDS:
                yield node.lineno, "pgettext", ("help", text), []
            case ast.FunctionDef(name) if name in commands and ast.get_docstring(node):
                yield node.lineno, "pgettext", ("help", ast.get_docstring(node)), []


def _written_out(templates: Sequence[ast.expr], path: Path) -> list[str]:
    try:
        return [ast.literal_eval(template) for template in templates]
    except ValueError:
        raise ValueError(f"{path}:{templates[0].lineno}: a template must be plain text") from None
