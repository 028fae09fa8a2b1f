"""Messages: their English, their way through the store, and their catalogues."""

import ast
import pickle
import re
from datetime import date
from pathlib import Path
from string import Formatter

import pytest
from babel.messages.extract import extract_from_dir
from babel.messages.frontend import parse_mapping_cfg
from babel.messages.pofile import read_po

from pipeline import resources
from pipeline.errors import InputError, did_you_mean, first_few
from pipeline.message import joined, msg, msg_n, parts_of
from pipeline.project.settings import Settings
from pipeline.report.language import Language
from pipeline.store.connection import connect
from pipeline.store.schema import bring_up_to_date
from pipeline.store.tables import fetch_rows, insert

ROOT = Path(__file__).parents[1]
PACKAGES = ("flows", "nightflow", "pipeline")
SPANISH = Language("es", "EUR", flow_unit="l/s")
LOSS = "{sector} loses {leak_m3h:,.1f} m³/h, or {share:.0%}, since {day:long} (line {line})."
PORTUGUESE = f"""
msgid ""
msgstr "Content-Type: text/plain; charset=utf-8\\nPlural-Forms: nplurals=2; plural=(n > 1);\\n"

msgid "{LOSS}"
msgstr "Desde {{day}}, {{sector}} perde {{leak_m3h:,.1f}} m³/h."

msgid "{{count}} leak"
msgid_plural "{{count}} leaks"
msgstr[0] "{{count}} fuga"
msgstr[1] "{{count}} fugas"

msgid "Hello, {{name}}."
msgstr "Olá, {{nome}} {{name.__class__}}."

msgctxt "formats.decimal_mark"
msgid "."
msgstr ","

msgctxt "formats.long_day"
msgid "{{day}} {{month}} {{year}}"
msgstr "{{dia}} de {{month}}"

msgctxt "page.title"
msgid "Leakage report"
msgstr "Relatório de fugas"
"""


def loss(sector="St. John 1.5"):
    return msg(LOSS, sector=sector, leak_m3h=4500.0, share=0.25, day=date(2025, 3, 4), line=1200)


def test_its_text_is_english_in_m3h_and_it_is_shown_in_the_projects_unit():
    assert loss() == "St. John 1.5 loses 4,500.0 m3/h, or 25%, since 4 March 2025 (line 1200)."
    assert SPANISH.translate(loss()) == (
        "St. John 1.5 loses 1.250,00 l/s, or 25\u00a0%, since 4 de marzo de 2025 (line 1200)."
    )


def test_numbers_take_the_languages_marks_and_names_stay_as_they_are():
    names = [f"St. John {number}.5" for number in range(1502)]
    assert SPANISH.translate(first_few(names, 2)) == "St. John 0.5, St. John 1.5 y 1.500 más"


def test_text_that_is_not_ours_stays_beside_a_message():
    text = "Disk on fire." + did_you_mean("nort", ["North"])
    assert SPANISH.translate(text) == "Disk on fire. ¿Quiso decir 'North'?"


@pytest.mark.parametrize("name", ["{share} m³/h", "Did you mean 'x'?", "Nothing was logged."])
def test_a_users_text_is_never_taken_for_a_template(name):
    assert SPANISH.translate(loss(name)).startswith(f"{name} loses")
    assert SPANISH.translate(name) == name


def test_it_stays_whole_in_an_error_a_worker_and_the_store():
    message = joined([loss(), "", first_few(["a", "b"], 1)])
    assert list(parts_of(message)) == [loss(), "a and 1 more"]
    shown = SPANISH.translate(message)
    assert SPANISH.translate(str(pickle.loads(pickle.dumps(InputError(message))))) == shown
    with connect(None) as store:
        bring_up_to_date(store)
        store.execute("CREATE TABLE notes (reason VARCHAR)")
        insert(store, "notes", {"reason": [message, "From an older store.", None]})
        assert store.sql("FROM notes").fetchall()[0] == (f"{loss()} a and 1 more",)
        found = [SPANISH.show("reason", row["reason"]) for row in fetch_rows(store, "FROM notes")]
    assert found == [shown, "From an older store.", "–"]


def test_a_po_file_alone_adds_a_language(tmp_path, monkeypatch):
    monkeypatch.setattr(resources, "LOCALES", tmp_path)
    with pytest.raises(ValueError, match="not one of the languages"):
        Settings(timezone="UTC", language="pt")
    resources.catalogue_path("pt").parent.mkdir(parents=True)
    resources.catalogue_path("pt").write_text(PORTUGUESE, encoding="utf-8")
    words = Language(Settings(timezone="UTC", language="pt").language, "EUR")
    assert words.translate(loss("A")) == "Desde 2025-03-04, A perde 4.500,0 m³/h."
    leaks = [words.translate(msg_n("{count} leak", "{count} leaks", n)) for n in (0, 1, 2)]
    assert leaks == ["0 fuga", "1 fuga", "2 fugas"]
    assert words.translate(msg("Hello, {name}.", name="A")) == "Hello, A."  # It has a slip.
    assert words.date(date(2025, 3, 4), "long_day") == "4 March 2025"  # So has its form.
    assert (words.say("page.title"), words.say("page.sectors")) == ("Relatório de fugas", "Sectors")


def test_a_spanish_plural_is_spanish_for_any_count():
    singular = "{count:,} unreadable row was left out, at line {lines}."
    plural = "{count:,} unreadable rows were left out, at line {lines}."
    said = [SPANISH.translate(msg_n(singular, plural, n, lines=1)) for n in (1, 2, 10**6)]
    assert [text.split()[1] for text in said] == ["omitió", "omitieron", "omitieron"]


def values_in(template):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(template) if name}


@pytest.fixture(scope="module")
def spanish():
    with resources.catalogue_path("es").open("rb") as file:
        return [entry for entry in read_po(file) if entry.id]


def test_the_spanish_catalogue_has_every_text_of_the_source_and_no_other(spanish):
    with (ROOT / "babel.cfg").open(encoding="utf-8") as file:
        methods, options = parse_mapping_cfg(file)
    found = extract_from_dir(ROOT, methods, options)
    wanted = {(context, text) for _, _, text, _, context in found}
    assert len(wanted) > 1500
    assert wanted ^ {(entry.context, entry.id) for entry in spanish} == set(), "make messages"


def test_no_text_is_marked_as_a_printf_format_which_gettexts_tools_would_refuse():
    assert "python-format" not in resources.catalogue_path("es").read_text(encoding="utf-8")


def test_each_is_translated_and_has_the_same_values(spanish):
    wrong = []
    for entry in spanish:
        pairs = (
            zip(entry.id, entry.string, strict=True)
            if entry.pluralizable
            else [(entry.id, entry.string)]
        )
        for english, translation in pairs:
            is_alike = values_in(english) == values_in(translation) or entry.context == "help"
            if entry.fuzzy or not translation or not is_alike or "costo" in translation.lower():
                wrong.append(english)
    assert wrong == []


def sources():
    """But for the demo's files, and the modules that hold the words of users' files."""
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            if not re.search(
                r"demo/|vocabulary|header_words|moves|compat/|safe|summary", path.as_posix()
            ):
                yield path.relative_to(ROOT).as_posix(), ast.parse(path.read_bytes())


def test_every_template_is_given_its_values_and_a_flow_is_named_as_one():
    wrong = []
    for name, tree in sources():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("msg", "msg_n"):
                templates = [each.value for each in node.args[: 1 + (node.func.id == "msg_n")]]
                given = {keyword.arg for keyword in node.keywords} | (
                    {"count"} if templates[1:] else set()
                )
                used = {value for template in templates for value, _ in values_in(template)}
                flows = re.findall(r"\{(\w+)(:[^}]*)?\} m[3³]/h", " ".join(templates))
                is_flow = all(value.endswith("_m3h") and spec for value, spec in flows)
                if not (used <= given or None in given) or not is_flow or "} m3" in templates[0]:
                    wrong.append(f"{name}:{node.lineno}")
    assert wrong == []


NOT_MESSAGES = Path(__file__).with_name("not_messages.txt").read_text("utf-8").splitlines()
CODE = re.compile(
    r"[A-Z]{4,} |\\[sdwb]|\(\?|\||\w_\w+ [a-z0-9=]+_\w+|^(\w+, ){2,}|SELECT|FROM|SET "
)


def loose_texts(node):
    """Every string but docstrings, help and templates, with `{}` or `{:format}` for its values."""
    if isinstance(node, ast.JoinedStr):
        yield "".join(
            part.value
            if isinstance(part, ast.Constant)
            else f"{{:{ast.unparse(part.format_spec)[2:-1]}}}"
            if part.format_spec
            else "{}"
            for part in node.values
        )
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("msg", "msg_n"):
        yield from (text for keyword in node.keywords for text in loose_texts(keyword.value))
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)) and not (
        isinstance(node, ast.keyword) and node.arg in ("description", "help", "show_default")
    ):
        yield from (text for child in ast.iter_child_nodes(node) for text in loose_texts(child))


def test_no_sentence_or_number_for_a_person_is_made_outside_a_template():
    loose = [
        (name, text)
        for name, tree in sources()
        for text in loose_texts(tree)
        if text.strip()[:40].strip().partition("\n")[0] not in NOT_MESSAGES
        and (
            (re.search(r"[A-Za-z][a-z]+[,:.]? (\{\S*\} )?[a-z]+\b", text) and not CODE.search(text))
            or (re.search(r"\{:[z+]*(,|,?\.\d[fg%]|g)\w?\}", text) and "/report/" not in name)
        )
    ]
    assert loose == []
