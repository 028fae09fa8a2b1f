"""How much a file may hold. Each limit is well above real use, and past it a file is refused."""

from pipeline.errors import UnreadableFileError
from pipeline.message import msg

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_MEMBERS = 10_000
MAX_COLUMNS = 10_000
MAX_CELLS = 100_000_000
MAX_SERIES = 50_000
MAX_SPAN_YEARS = 30
FIRST_YEAR, LAST_YEAR = 1980, 2068


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise UnreadableFileError(
            msg(
                "It has more than the limit of {limit:,} {things}. Export it as several smaller "
                "files.",
                limit=limit,
                things=what,
            )
        )


def check_table_size(rows: int, columns: int) -> None:
    check_limit(columns, MAX_COLUMNS, msg("columns"))
    check_limit(rows * columns, MAX_CELLS, msg("cells"))
