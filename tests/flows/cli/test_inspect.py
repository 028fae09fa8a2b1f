import json
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from flows.cli import console
from flows.cli.app import build_app
from flows.cli.inspect import LABELS
from pipeline import readers
from pipeline.errors import InputError, UnreadableFileError

TEXT = "Fecha;Caudal (l/s)\n03/04/2024 00:00;1,5\n03/04/2024 00:15;2,5\n03/04/2024 00:30;¿?x\n"


def inspect(*arguments):
    return CliRunner().invoke(
        build_app(["inspect"]), ["inspect", *map(str, arguments)], catch_exceptions=False
    )


def test_outside_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "20240403.csv").write_bytes(TEXT.encode("cp1252"))
    done = inspect("20240403.csv", "--timezone", "Europe/Madrid")
    for fact in ("semicolon", "cp1252", "day first", "2024-04-03 00:15", "15 min", "Caudal (l/s)"):
        assert fact in done.stdout
    assert "1 row cannot be read: line 4" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["20240403.csv"]
    assert "Caudal (l/s),l/s,2," in inspect("20240403.csv", "--format", "csv").stdout


def test_the_lines_of_a_refusal_settle_it_and_channels_are_checked(tmp_path):
    file = tmp_path / "inbox" / "scada" / "a.csv"
    file.parent.mkdir(parents=True)
    file.write_text(TEXT, encoding="utf-8")
    (tmp_path / "nightflow.toml").write_text('timezone = "Europe/Madrid"\n')
    (tmp_path / "sectors.csv").write_text("sector,connections,mains_km\nA,1,1\n")
    (tmp_path / "channels.csv").write_text("channel,sector,role,unit\ncaudal,A,inflow,m3/h\n")
    with pytest.raises(UnreadableFileError, match=r"scada/a\.csv would be rejected") as caught:
        inspect(file)
    with (tmp_path / "nightflow.toml").open("a") as settings:
        settings.write(str(caught.value).partition("\n")[2])

    shown = json.loads(inspect(file, "--format", "json").stdout)
    (column,) = shown["columns"]
    assert (column["first"], column["mean"]) == ("2024-04-03T00:00:00+02:00", 2)
    assert column["channel"] == "caudal"
    assert "channels.csv says m3/h" in shown["doubts"][-1]


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        inspect(tmp_path / "a.csv")


def test_in_spanish_while_json_stays_english(tmp_path, monkeypatch):
    monkeypatch.setattr(console, "_words", console.words())  # Put back after the test.
    (tmp_path / "nightflow.toml").write_text('timezone = "UTC"\nlanguage = "es"\n')
    (tmp_path / "20240403.csv").write_text(TEXT, encoding="utf-8")
    arguments = tmp_path / "20240403.csv", "--project", tmp_path
    done = inspect(*arguments)
    for fact in ("formato", "punto y coma", "día primero", "de 2024-04-03 00:00 a", "lecturas"):
        assert fact in done.stdout
    assert "No se muestran los canales. No hay sectors.csv" in done.stderr
    assert "No se puede leer 1 fila: línea 4." in done.stderr
    read_as = json.loads(inspect(*arguments, "--format", "json").stdout)["read_as"]
    assert (read_as["format"], read_as["decimal mark"]) == ("text, separated by semicolon", "comma")


def test_every_topic_has_a_label():
    sources = (path.read_text("utf-8") for path in Path(readers.__file__).parent.rglob("*.py"))
    topics = {topic for text in sources for topic in re.findall(r'\.found\(\s*"(.*?)"', text)}
    assert {"format", "not read"} <= topics <= set(LABELS)
