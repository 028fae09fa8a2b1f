"""The English messages in the source. Run it to list those that the Spanish catalogue lacks."""

import ast
import json
import re
from pathlib import Path

from pipeline.report.messages import wordings

ROOT = Path(__file__).parents[1]
SOURCES = [
    path
    for package in ("nightflow", "pipeline", "flows")
    for path in sorted((ROOT / package).rglob("*.py"))
    # These hold the words of users' files, or speak to programmers.
    if not re.search(r"demo/|vocabulary|header_words|moves|safe|summary", path.as_posix())
]
NOT_MESSAGES = Path(__file__).with_name("not_messages.txt").read_text("utf-8").splitlines()
NOT_SHOWN = {"description", "help", "show_default", "metavar"}
CODE = re.compile(r"[A-Z]{4,} |\\[sdwb]|\(\?|\||\w_\w+ [a-z0-9=]+_\w+|^(\w+, ){2,}")


def texts(tree):
    """Every string, with `{}` where text is filled in and `{#}` for a number."""
    hidden = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            hidden.add(node.value)
        elif isinstance(node, ast.keyword) and node.arg in NOT_SHOWN:
            hidden.update(ast.walk(node))
        if node in hidden:
            continue
        if isinstance(node, ast.JoinedStr):
            hidden.update(node.values)
            yield "".join(map(_part, node.values))
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


def _part(node):
    if isinstance(node, ast.Constant):
        return node.value
    spec = ast.unparse(node.format_spec)[2:-1] if node.format_spec else ""
    return "{#}" if re.fullmatch(r"[z+]*,?(\.\d)?[fg%]?", spec) and spec else "{}"


def lines_in_source():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES)
    whole = (
        text for tree in trees for text in texts(tree) if not re.search("SELECT|FROM|SET ", text)
    )
    return list(dict.fromkeys(line for text in whole for line in text.split("\n")))


def untranslated():
    return [
        line
        for line in lines_in_source()
        if re.search(r"[A-Za-z][a-z]+[,:.]? (\{#?\} )?[a-z]+\b", line)
        and not (CODE.search(line) and not re.search(r"[.?]$", line))
        and line not in wordings("es")
        and line.strip()[:40].strip() not in NOT_MESSAGES
    ]


if __name__ == "__main__":
    for line in untranslated():
        print(json.dumps(line, ensure_ascii=False), '= ""')
