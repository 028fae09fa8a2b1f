"""What the readers' tests share: a short way to read a file, and to look at what came out."""

import io
import zipfile
from datetime import datetime
from pathlib import Path

import pytest
import xlsxwriter

from pipeline.errors import UnreadableFileError
from pipeline.project.channels import Channel
from pipeline.project.settings.exports import ExportRule
from pipeline.readers.read import read_export
from pipeline.steps.ingest.mapping import matcher, taken_headers

EXCEL_97 = Path(__file__).with_name("excel_97.xls").read_bytes()
"""Invented: a sheet of three flows and a sheet of two sectors."""


def read(content, zone="UTC", name="export.csv", saved_on=None, **rule):
    content = content.encode() if isinstance(content, str) else content
    return read_export(name, content, zone, ExportRule(**rule), saved_on)


def refusal(content, *arguments, **options):
    with pytest.raises(UnreadableFileError) as caught:
        read(content, *arguments, **options)
    return str(caught.value)


def find(export, column):
    """The series that a row of channels.csv with this `column` would take, or None."""
    match = matcher([Channel(channel=column, sector=None, role="monitor", unit=None)])
    taken = dict(taken_headers(match("export.csv", {s.name: s.aliases for s in export.series})))
    return next((series for series in export.series if series.name == taken.get(column)), None)


def values(export):
    return {series.name: series.raw.tolist() for series in export.series}


def times(export, position=0):
    """In UTC, as in `2025-03-14 00:15`."""
    stamps = export.series[position].ts_s.astype("datetime64[s]").tolist()
    return [f"{stamp:%Y-%m-%d %H:%M:%S}".removesuffix(":00") for stamp in stamps]


def workbook(sheets):
    """An .xlsx file from rows of Python values, by the name of each sheet."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        moment = book.add_format({"num_format": "dd/mm/yyyy hh:mm"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for position, cell in enumerate(row):
                    is_time = isinstance(cell, datetime) or hasattr(cell, "isoformat")
                    sheet.write(number, position, cell, moment if is_time else None)
    return file.getvalue()


def archive(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()
