"""Faults of settings, registers and exports stay messages all the way to the reader."""

import pytest

from pipeline.errors import InputError, UnreadableFileError
from pipeline.project.folder import load_project
from pipeline.project.sector_overrides import with_sector_cell
from pipeline.project.settings.exports import ExportRule
from pipeline.readers.read import read_export
from pipeline.report.language import Language
from tests.readers.reading import archive

SECTORS = "sector,connections,mains_km\nA,10,2\n"


def spanish(error):
    return Language("es", "EUR", flow_unit="l/s").translate(str(error))


def project(folder, settings="", **registers):
    (folder / "nightflow.toml").write_text(f'timezone = "UTC"\n{settings}\n')
    for name, text in ({"sectors": SECTORS} | registers).items():
        (folder / f"{name}.csv").write_text(text)
    return load_project(folder)


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ("costs.water_per_m3 = -1", "línea 2, costs.water_per_m3: debe ser mayor que 0, no -1."),
        ("surveys.found_share = 0", "debe ser 0.1 o más, no 0."),
        ("store.workers = 1.5", "debe ser un número entero, no 1.5."),
        ('losses.method = "x"', "debe ser 'evidence' o 'allowance', no 'x'."),
        ('night.window = ["1:00", "5:00", "6:00"]', "debe ser una lista de 2 valores"),
        ("night.window = 3", "debe ser una lista entre corchetes, no 3."),
        ('curency = "EUR"', "no existe ese ajuste. ¿Quiso decir 'currency'?"),
        ('schedule.nightly = "61 6 * * *"', "no es una línea cron. El minuto no es válido."),
        ("name = Aguas", "nightflow.toml: Valor no válido (en la línea 2, columna 8)."),
        ("[costs]\n[costs]", "No se puede declarar [costs] dos veces"),
    ],
)
def test_settings(tmp_path, settings, fault):
    with pytest.raises(InputError) as caught:
        project(tmp_path, settings)
    assert fault in spanish(caught.value)


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("sectors", SECTORS + "B,1,-2\nC,1,x\n", "fila 3, mains_km: debe ser mayor que 0, no '-2'"),
        ("sectors", SECTORS + "A,1,2\n", "ya figura (sectors.csv, fila 2)."),
        ("channels", "channel,sector,role,unit\nc,A,pressure,l/s\n", "no es de presión. Escriba"),
        ("events", "sector,start,kind\nA,03/04/2025,survey\n", "el 3 de abril de 2025 o el 4 de"),
    ],
)
def test_registers(tmp_path, name, text, fault):
    with pytest.raises(InputError) as caught:
        project(tmp_path, **{name: text})
    assert fault in spanish(caught.value)


def test_a_what_if(tmp_path):
    with pytest.raises(InputError) as caught:
        with_sector_cell(project(tmp_path), "sectors.pressure_m=900")
    assert spanish(caught.value) == "--set sectors.pressure_m=900: debe ser 500 o menos."


def test_a_refusal_inside_an_archive_with_its_rule():
    content = archive({"a.csv": "Time,Flow\n03/04/2025 00:00,1\n03/04/2025 00:15,2\n"})
    with pytest.raises(UnreadableFileError) as caught:
        read_export("a.zip", content, "UTC", ExportRule())
    assert spanish(caught.value).splitlines() == [
        "En 'a': La fecha 03/04/2025 puede ser 3 de abril de 2025 o 4 de marzo de 2025, y nada en "
        "el archivo ni en su nombre lo aclara. Añada a nightflow.toml:",
        "[[exports]]",
        'files = "a.zip"',
        'date_format = "%d/%m/%Y"  # o "%m/%d/%Y"',
    ]
