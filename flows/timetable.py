"""Whether the work that a schedule asked for has been done, by whatever run."""

from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from cronsim import CronSim

from pipeline.errors import NightflowError
from pipeline.project.settings_file import read_settings
from pipeline.store.access import open_to_read

DONE_BY = {"run": ["run"], "ell": ["run", "ell"]}


def last_due(cron: str, timezone: str, now: datetime) -> datetime:
    """The last instant before `now` at which a cron line fired."""
    return next(CronSim(cron, now.astimezone(ZoneInfo(timezone)), reverse=True)).astimezone(UTC)


def done_since(folder: Path, command: str, due: datetime) -> bool:
    """Whether a run that does this command's work started at `due` or later, and succeeded."""
    try:
        with open_to_read(folder, read_settings(folder)) as store:
            (done,) = store.execute(
                """SELECT count(*) > 0 FROM runs
                WHERE list_contains(?, command) AND status NOT IN ('failed', 'interrupted')
                    AND epoch(started_at) >= ?""",
                [DONE_BY[command], due.timestamp()],
            ).fetchall()[0]
    except NightflowError:  # There is no store yet, or a fault that the run itself will report.
        return False
    return bool(done)
