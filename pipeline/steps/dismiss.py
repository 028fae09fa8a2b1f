"""Which contents of which exports a user means to dismiss, or to have back."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

from pipeline.errors import InputError, did_you_mean
from pipeline.message import msg
from pipeline.project.dismissed import Dismissed
from pipeline.project.folder import Project
from pipeline.project.settings.exports import matches_glob
from pipeline.steps.ingest.inbox import sha256_of
from pipeline.store.access import read_store
from pipeline.store.tables import fetch_rows

CONTENTS = """
    SELECT file, coalesce(copy_of, file) AS name, sha256, is_current, status,
        copy_of IS NULL AND file_id = max(file_id) OVER (PARTITION BY file) AS is_present,
        read_as IS NULL AS is_unread, coalesce(readings, 0) AS readings
    FROM internal.files
    LEFT JOIN (
        SELECT file_id, sum(readings) AS readings FROM internal.file_columns
        WHERE channel_id > 0 GROUP BY file_id
    ) USING (file_id)
    ORDER BY file_id
"""
Content = dict[str, Any]


def rows_to_add(
    project: Project, given: Sequence[str], rejected: bool, earlier: bool
) -> list[Dismissed]:
    """The content that each file had when it was last read, or with `earlier` those before it."""
    contents = _contents(project)
    latest = {content["file"]: content for content in contents}
    names = _named(given, latest, project.inbox)
    if rejected:
        names |= {n for n, c in latest.items() if c["is_current"] and c["status"] == "rejected"}
    if not names:
        raise InputError(
            msg("Name a file of the inbox, or give --rejected while there are such files.")
        )
    chosen = [latest[name] for name in sorted(names)]
    if earlier:
        present = {(c["name"], c["sha256"]) for c in contents if c["is_present"]}
        chosen = [
            c for c in contents if c["name"] in names and (c["name"], c["sha256"]) not in present
        ]
    others = [
        c
        for c in latest.values()
        if c["is_current"] and c["name"] not in names and c["file"] not in names
    ]
    keys = ((c["file"], c["sha256"] or _unread_sha256(c, project.inbox)) for c in chosen)
    rows = [
        Dismissed(
            file=file,
            sha256=sha256,
            earlier=earlier,
            not_in="|".join(c["file"] for c in others if c["sha256"] == sha256) or None,
        )
        for file, sha256 in dict.fromkeys(keys)
        if sha256
    ]
    if rows:
        return rows
    raise InputError(
        msg("{file} has had no other content.", file=min(names))
        if earlier
        else msg("{file} has not been read, and cannot be opened now.", file=min(names))
    )


def rows_to_remove(project: Project, given: Sequence[str], rejected: bool) -> list[Dismissed]:
    """The rows of dismissed.csv that hide any content of these files."""
    contents, rows = _contents(project), project.dismissed
    known = {content["file"] for content in contents} | {row.file for row in rows}
    names = _named(given, known, project.inbox)
    wanted = [
        c for c in contents if {c["file"], c["name"]} & names or (rejected and c["is_unread"])
    ]
    found = [row for row in rows if row.file in names or _covered_by([row], wanted, project)]
    if not found:
        raise InputError(msg("No such file is dismissed. dismissed.csv lists those that are."))
    return found


def covered(project: Project, rows: Sequence[Dismissed]) -> tuple[list[str], int]:
    """The files that have or had the contents of these rows, and how many readings those gave."""
    contents = _covered_by(rows, _contents(project), project)
    readings = {content["sha256"]: content["readings"] for content in contents}
    names = {row.file for row in rows} | {content["file"] for content in contents}
    return sorted(names), sum(readings.values())


def _contents(project: Project) -> list[Content]:
    with read_store(project) as store:
        return fetch_rows(store, CONTENTS)


def _covered_by(
    rows: Sequence[Dismissed], contents: Iterable[Content], project: Project
) -> list[Content]:
    return [
        content
        for content in contents
        if any(
            row.covers(content["file"], content["sha256"], content["is_present"], project.channels)
            for row in rows
        )
    ]


def _unread_sha256(content: Content, inbox: Path) -> str | None:
    return sha256_of(inbox / content["file"]) if content["is_current"] else None


def _named(given: Sequence[str], known: Collection[str], inbox: Path) -> set[str]:
    names: set[str] = set()
    for text in given:
        path = Path(text).absolute()
        name = path.relative_to(inbox).as_posix() if path.is_relative_to(inbox) else text
        found = {name} if name in known else {each for each in known if matches_glob(each, name)}
        if not found:
            fault = msg("The store knows no export '{file}'.", file=text)
            raise InputError(fault + did_you_mean(name, known))
        names |= found
    return names
