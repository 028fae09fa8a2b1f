"""Every message has its Spanish, and is recognised again from its English."""

import re

from pipeline.report.messages import SLOT, translated, wordings

from pipeline.errors import did_you_mean, first_few
from tests.wordings import lines_in_source, untranslated


def test_every_message_in_the_source_has_its_spanish():
    assert untranslated() == []


def test_every_wording_is_still_in_the_source():
    counted = re.compile(r"\{#\} [\w -]+|(it )?should be .*")  # By `counted`, and by pydantic.
    lines = set(lines_in_source())
    assert [w for w in wordings("es") if w not in lines and not counted.fullmatch(w)] == []


def test_each_message_is_put_into_its_own_spanish():
    wrong = []
    for english, spanish in wordings("es").items():
        slots = SLOT.findall(english)
        values = [1230 + n if slot == "{#}" else f"<{n}>" for n, slot in enumerate(slots)]
        expected = spanish.format(*values)
        found = translated(english.replace("{#}", "{}").format(*values), "es", ".")
        if found != expected or not all(str(value) in expected for value in values):
            wrong.append((english, found))
    assert wrong == []


def test_numbers_take_the_languages_marks_and_names_stay_as_they_are():
    names = [f"St. John {number}.5" for number in range(1502)]
    assert translated(first_few(names, 2), "es") == "St. John 0.5, St. John 1.5 y 1.500 más"


def test_text_that_is_not_ours_stays_beside_a_message():
    text = "Disk on fire." + did_you_mean("nort", ["North"])
    assert translated(text, "es") == "Disk on fire. ¿Quiso decir 'North'?"
