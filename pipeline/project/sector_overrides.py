"""`--set sectors.COLUMN=VALUE`: a cell of sectors.csv, changed for one what-if."""

from collections.abc import Collection
from dataclasses import replace

from pydantic import ValidationError

from pipeline.errors import InputError, did_you_mean
from pipeline.message import msg
from pipeline.project.consistency import check_economics
from pipeline.project.folder import Project
from pipeline.project.sectors import Sector
from pipeline.tabular.validation import as_sentence, fault_in_words

PREFIX = "sectors."
# So that the value which is tried is the one that is used, these cells change with it.
ALSO_SET: dict[str, dict[str, str | None]] = {
    "pressure_m": {"pressure_method": "given"},
    "n1": {"n1_method": None},
    "nrr_m3_year2": {"nrr_method": None},
    "carl_m3": {"carl_method": None},
    "crew": {"inspection_per_km": None},
}


def with_sector_cell(project: Project, override: str, only: Collection[str] = ()) -> Project:
    """The project with one column set, in the sectors named or in all. No value empties it."""
    column, equals, written = (part.strip() for part in override.partition("="))
    column = column.removeprefix(PREFIX)
    columns = [name for name in Sector.model_fields if name != "sector"]
    if not equals or column not in columns:
        hint = did_you_mean(column, columns) if equals else ""
        raise InputError(
            msg(
                "--set {override}: name a column of sectors.csv, as in --set "
                "sectors.pressure_m=35, and choose sectors with --sector.",
                override=override,
            )
            + hint
        )
    cells = {column: written or None} | (ALSO_SET.get(column, {}) if written else {})
    sectors = dict(project.sectors)
    for name in only or project.sectors:
        try:
            changed = Sector.model_validate(project.sector(name).model_dump() | cells)
        except ValidationError as error:
            problem = as_sentence(fault_in_words(error.errors()[0]))
            raise InputError(f"--set {override}: " + problem) from None
        changed._place = f"--set {override}", None
        sectors[name] = changed
    check_economics(project.settings.costs, [*sectors.values()], ())
    dated = {name: rows for name, rows in project.sector_rows.items() if only and name not in only}
    return replace(project, sectors=sectors, sector_rows=dated)
