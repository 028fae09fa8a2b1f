"""Both languages have words for all that a page can show."""

import re
from string import Formatter

import pytest

from pipeline.report.assets import HERE, STATIC
from pipeline.report.language import Language
from pipeline.store.connection import connect
from pipeline.store.schema import bring_up_to_date

ENGLISH, SPANISH = Language("en", "EUR"), Language("es", "EUR")

# Each column of the store that holds codes, and the groups of words that the report shows it by.
CODED = {
    "alarms.cleared_by": "cleared_by",
    "alarms.kind": "alarm_kind",
    "balance.status": "balance_status balance",
    "channel_roles.role": "role",
    "channels.kind": "channel_kind",
    "daily.flag": "day_flag",
    "daily.ndf_source": "source",
    "daily.night_use_source": "source",
    "daily.pressure_source": "source",
    "daily.status": "day_status",
    "ell_history.carl_source": "source",
    "ell_history.cautions": "caution",
    "ell_history.ell_method": "ell_method",
    "ell_history.status": "ell_status",
    "events.asset": "asset",
    "events.kind": "event_kind",
    "excluded_days.reason": "event_kind",
    "files.status": "file_status",
    "indicators.lead_indicator": "columns",
    "indicators.status": "indicators_status",
    "input_sources.basis": "basis",
    "input_sources.input": "columns",
    "input_sources.source": "source",
    "input_sources.status": "source_status",
    "interventions.kind": "event_kind",
    "interventions.status": "work_status",
    "losses.method": "loss_method",
    "losses.status": "loss_status",
    "plan_history.action": "action",
    "plan_history.status": "plan_status",
    "n1_tests.method": "n1_method",
    "nrr_days.left_out": "left_out",
    "nrr_days.method": "nrr_method",
    "nrr_fits.base_source": "repair_kind",
    "nrr_fits.method": "nrr_method",
    "nrr_fits.status": "source_status fit",
    "nrr_history.method": "nrr_method",
    "nrr_history.status": "nrr_status",
    "nrr_stretches.method": "nrr_method",
    "nrr_stretches.opened_by": "repair_kind",
    "plan.action": "action",
    "plan.due_basis": "due_basis",
    "plan.status": "plan_status",
    "reading_checks.flag": "reading_flag",
    "renewal.status": "renewal_status",
    "runs.status": "run_status",
    "sector_n1.source": "source",
    "sensitivity.parameter": "columns",
    "step_tests.status": "step_status",
    "step_tests.zero_pressure": "zero_pressure",
}
CODED_NAMES = re.compile(r"(\w+_)?(status|flag|kind|method|source|basis|role|action)")
# A list of codes ends a clause of its column's comment: "Why: a, b (since c) or d."
LIST = re.compile(r"(\w+(?:,? or \w+|, \w+)+)(?: in \S+|, (?:by|which) [\w ]+)?(?:[.;]|$)")


@pytest.fixture(scope="module")
def comments():
    with connect(None) as store:
        bring_up_to_date(store)
        query = """
            SELECT table_name || '.' || column_name, comment FROM duckdb_columns()
            WHERE schema_name = 'internal' AND data_type LIKE 'VARCHAR%'
        """
        return dict(store.sql(query).fetchall())


def codes_in(comment):
    bare = re.sub(r" \([^)]*\)", "", comment)
    listed = {code for found in LIST.findall(bare) for code in re.split(r",? or |, ", found)}
    between_semicolons = re.findall(r"(?:^|; )(\w+)(?=[.;]|, (?:if|after) )", bare)
    return listed | set(between_semicolons)


def test_codes_are_found_in_a_comment():
    comment = "ok; flat (it barely rises); NULL if unknown; else no_days, loose or falling (a, b)."
    assert codes_in(comment) == {"ok", "flat", "no_days", "loose", "falling"}


def test_every_column_of_codes_is_known(comments):
    coded = {column for column in comments if CODED_NAMES.fullmatch(column.split(".")[1])}
    assert coded - set(CODED) == set()


@pytest.mark.parametrize("words", [ENGLISH, SPANISH], ids=["en", "es"])
def test_every_code_of_the_store_has_words(comments, words):
    groups = words.sentences | words.codes | {"columns": words.columns}
    lacking = []
    for column, names in CODED.items():
        codes = codes_in(comments[column])
        assert len(codes) > 1, f"The comment of {column} lists no codes."
        lacking += [(name, code) for name in names.split() for code in codes - set(groups[name])]
    assert lacking == []


def flat(table, prefix=""):
    for key, value in table.items():
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def shape(value):
    """The names that a sentence fills in, or the length of a list."""
    if isinstance(value, list):
        return len(value)
    return {name for _, name, _, _ in Formatter().parse(value) if name}


@pytest.mark.parametrize("part", ["sentences", "columns", "codes"])
def test_the_languages_have_the_same_entries(part):
    english, spanish = (
        {key: shape(value) for key, value in flat(getattr(words, part))}
        for words in (ENGLISH, SPANISH)
    )
    assert english == spanish


def test_every_sentence_that_is_named_exists():
    sources = [*HERE.rglob("*.html"), *HERE.glob("*.py")]
    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    named = set(re.findall(r"""(?:say\(|else )["'](\w+)\.(\w*[^\W_])["'](?! ~)""", text))
    scripts = "".join(path.read_text(encoding="utf-8") for path in STATIC.glob("*.js"))
    named |= {("charts", name) for name in re.findall(r"\bwords\.(?!js\b)(\w+)", scripts)}
    assert len(named) > 100
    assert [key for key in named if key[1] not in ENGLISH.sentences[key[0]]] == []
