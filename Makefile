PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test quick lint windows windows-pins wine

run: .venv/run-ready
	$(BIN)/vecore $(ARGS)

test: .venv/dev-ready
	$(BIN)/pytest $(ARGS)

quick: .venv/dev-ready
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto -m "not slow" --ignore tests/browser --ignore tests/pages --hypothesis-profile quick $(ARGS)

lint: .venv/dev-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/python -m tests.lint_scripts
	$(BIN)/mypy

windows: .venv/dev-ready
	$(BIN)/python -m windows.build

windows-pins: .venv/dev-ready
	$(BIN)/uv pip compile pyproject.toml --upgrade --quiet --no-header --no-annotate --only-binary :all: --python-platform x86_64-pc-windows-msvc --python-version 3.11 -o windows/requirements.txt

wine: .venv/dev-ready
	$(BIN)/python -m windows.try_under_wine $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "vecore needs Python 3.11 or newer. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/run-ready: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/dev-ready: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv  # It takes a fifth of pip's time.
	$(BIN)/uv pip install --quiet --python $(BIN)/python -e '.[dev]' || $(BIN)/python -m pip install --quiet -e '.[dev]'
	touch $@ .venv/run-ready
