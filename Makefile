PYTHON ?= python3
BIN := .venv/bin
# The folder of real trackers and published series for `make bench DATA=...`.
DATA ?=

.PHONY: demo test docs lint install bench pins

demo: .venv/installed-runtime
	$(BIN)/bugcurve demo

install: .venv/installed-runtime

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadgroup

docs: .venv/installed-dev
	$(BIN)/python -m tests.reference

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks $(DATA)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "bugcurve needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed-%: requirements/%.txt pyproject.toml | $(BIN)/python
	@echo "Installing pinned packages into .venv; the first time takes a minute or two."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement $< --editable .
	@touch $@

# Needs uv. Rewrites the pinned versions, keeping those that still fit unless UPGRADE=--upgrade is given.
COMPILE := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate $(UPGRADE)
pins:
	$(COMPILE) --all-extras --group test --group lint --group bench --output-file requirements/bench.txt
	$(COMPILE) --all-extras --group test --group lint --constraints requirements/bench.txt --output-file requirements/dev.txt
	$(COMPILE) --constraints requirements/bench.txt --output-file requirements/runtime.txt
