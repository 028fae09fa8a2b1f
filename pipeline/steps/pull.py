"""Fetches what is new at the project's sources into the inbox."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from pipeline.message import msg
from pipeline.project.settings.sources import Source
from pipeline.sources.fetch import Fetch
from pipeline.sources.pull import Pulled, pull_source
from pipeline.steps.context import Context, Counts, Progress, Scope
from pipeline.steps.ingest.inbox import has_inbox


def pull_each(
    folder: Path, sources: Sequence[Source], timezone: str, progress: Progress, everything: bool
) -> Iterator[Pulled]:
    """The caller holds the run lock."""
    has_inbox(folder / "inbox")
    for source in sources:
        with progress(msg("Pulling {source}", source=source.name), 0) as advance:
            pulled = pull_source(Fetch(source, folder, timezone, everything, advance))
        yield pulled


def pull_sources(context: Context, scope: Scope) -> Counts:
    folder, settings = context.project.folder, context.project.settings
    pulls = list(pull_each(folder, settings.sources, settings.timezone, context.progress, False))
    faults = [pulled.fault for pulled in pulls if pulled.fault]
    context.tell(faults)
    return {
        "files_pulled": sum(len(pulled.files) for pulled in pulls),
        "sources_failed": len(faults),
    }
