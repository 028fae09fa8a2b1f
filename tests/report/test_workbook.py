import zipfile
from datetime import date

import fastexcel
import pytest

from pipeline.report.language import Language
from pipeline.report.pages import WORKBOOK
from pipeline.store.connection import FILE_NAME, connect


def sheet(report, name):
    return fastexcel.read_excel(report / WORKBOOK).load_sheet(name).to_polars()


def test_users_text_stays_text(awkward, awkward_names):
    report = awkward / "reports" / "latest"
    assert sorted(sheet(report, "Sectors")["Sector"]) == sorted(awkward_names)
    assert set(sheet(report, "Crews")["Crew"]) == {"=<u>crew"}
    assert sheet(report, "Events")["Note"].to_list() == [awkward_names[0]]
    with zipfile.ZipFile(report / WORKBOOK) as book:
        sheets = [book.read(name) for name in book.namelist() if "worksheets/" in name]
    assert not any(b"<f>" in xml or b"<hyperlink" in xml for xml in sheets)


def test_numbers_are_unrounded_and_dates_are_dates(demo_project):
    report = demo_project / "reports" / "latest"
    with connect(demo_project / FILE_NAME, read_only=True) as store:
        stored = dict(store.sql("SELECT sector, ell_m3 FROM ell").fetchall())
    written = sheet(report, "Economic level").select("Sector", "Economic level (m³/year)")
    assert dict(written.rows()) == pytest.approx(stored, rel=1e-12)
    assert sheet(report, "Loggers")["Last reading"].max().date() == date(2025, 12, 31)


@pytest.mark.parametrize("language", ["en", "es"])
def test_excel_accepts_the_names_of_the_sheets(language):
    names = Language(language, "EUR").sentences["workbook"].values()
    assert len({name.lower() for name in names}) == len(names)
    assert all(len(name) <= 31 and not set(name) & set("[]:*?/\\") for name in names)


def test_an_input_that_is_a_flow_is_in_the_unit_beside_it(demo_project, spanish_report):
    def night_uses(report, name, unit):
        return [row[2] for row in sheet(report, name).rows() if row[3] == unit]

    in_m3h = night_uses(demo_project / "reports" / "latest", "Inputs", "m³/h")
    name = Language("es", "EUR").say("workbook.inputs")
    assert in_m3h
    assert night_uses(spanish_report, name, "l/s") == pytest.approx([q / 3.6 for q in in_m3h])
