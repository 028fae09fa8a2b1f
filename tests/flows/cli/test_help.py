"""Help and errors of usage follow the project's language."""

import re

import pytest

from flows.cli import app, console
from pipeline.report.language import Language

NAMES = [name for names in app.COMMANDS.values() for name in names]
ENGLISH = re.compile(r"\b(the|The|of|and|with|this|Usage|Options|Show|default|required)\b|m[3³]/h")


@pytest.fixture
def command_line(tmp_path, monkeypatch, capsys):
    """Runs in this process, and puts back all that choosing a language changes."""
    from typer import rich_utils

    for name in filter(str.isupper, vars(rich_utils)):
        monkeypatch.setattr(rich_utils, name, getattr(rich_utils, name))
    monkeypatch.setattr(console, "_words", Language("en", "EUR"))
    monkeypatch.delenv("NIGHTFLOW_LANGUAGE", raising=False)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pueblo").mkdir()
    (tmp_path / "pueblo" / "nightflow.toml").write_text('timezone = "UTC"\nlanguage = "es"\n')

    def run(line, status=0):
        with pytest.raises(SystemExit) as ended:
            app._run(line.split())
        assert (ended.value.code or 0) == status
        return " ".join("".join(capsys.readouterr()).split())

    return run


@pytest.mark.parametrize("name", ["", *NAMES])
def test_help_in_a_spanish_project_has_no_english(command_line, monkeypatch, name):
    monkeypatch.chdir("pueblo")
    said = command_line(f"{name} --help")
    assert "Uso: nightflow" in said
    assert ENGLISH.findall(said) == []


def test_the_language_is_that_of_the_project_named_or_of_the_variable(command_line, monkeypatch):
    assert "servers under [[sources]]" in command_line("pull --help")
    assert "servidores de [[sources]]" in command_line("pull --project=pueblo --help")
    monkeypatch.setenv("NIGHTFLOW_LANGUAGE", "es")
    assert "Empieza un proyecto" in command_line("init --help")
    assert "Se escribi" in command_line("init nuevo --timezone UTC")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("log survey", "Falta '--sector'"),
        ("log survey --sectr A", "¿Quiso decir '--sector'?"),
        ("log survey --sector A --km -1", "mayor que cero"),
        ("log survy --sector A", "Puede ser survey, repair"),
        ("log survey --sector A --km abc", "Es un número, como 2.5"),
        ("report --month 13", "Escríbalo como AAAA-MM"),
        ("serve --port 0", "El mínimo es 1"),
        ("log --sector A", "Falta 'TIPO'"),
        ("rnu", "¿Quiso decir 'run'?"),
    ],
)
def test_a_wrong_command_line_is_explained_in_spanish(command_line, line, cause):
    said = command_line(f"{line} --project pueblo", status=2)
    assert cause in said
    assert ENGLISH.findall(said) == []
