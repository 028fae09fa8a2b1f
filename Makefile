# Each target sets up what it needs, given Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
LOCALES := pipeline/report/locales
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode

.PHONY: demo test lint docs messages pins clean

demo: .venv/installed
	$(BIN)/nightflow demo demo

test: .venv/installed-dev .venv/old-duckdb/installed
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The reference pages that are made from the code.
docs: .venv/installed
	$(BIN)/python docs/make_settings.py
	$(BIN)/python docs/make_data_dictionary.py

# Brings each language's catalogue up to date with the texts in the source.
messages: .venv/installed
	$(BIN)/pybabel --quiet extract --mapping babel.cfg \
		--add-location file --project nightflow --output $(LOCALES)/nightflow.pot .
	$(BIN)/pybabel --quiet update --domain nightflow --input-file $(LOCALES)/nightflow.pot \
		--output-dir $(LOCALES) --ignore-obsolete --no-fuzzy-matching --ignore-pot-creation-date
	@# Babel takes "90% range" for a printf format, and gettext's tools would then refuse its translation.
	perl -pi -e 's/, python-format//; s/^#\n//' $(LOCALES)/*.pot $(LOCALES)/*/LC_MESSAGES/*.po

pins: $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--upgrade --no-header --no-annotate --quiet --output-file constraints.txt

clean:
	rm -rf .venv demo dist

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("nightflow needs Python 3.11 or later. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --python $(BIN)/python --constraint constraints.txt --editable .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --python $(BIN)/python --constraint constraints.txt --editable '.[dev]'
	touch $@ .venv/installed

# The oldest client that must open the store. Without a wheel for this Python, its tests skip.
.venv/old-duckdb/installed: | $(BIN)/uv
	$(BIN)/python -m venv --without-pip $(@D)
	$(INSTALL) --python $(@D)/bin/python --only-binary :all: 'duckdb==1.1.3' pytz && touch $@ \
		|| rm -rf $(@D)
