PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# pip does not compile an editable install, and where Python may not save bytecode each command would do it again.
COMPILE := $(BIN)/python -m compileall -q flows reserve_study reserving_core schemas tasks
# A worker takes tests in their order, so a file's fixtures are seldom built twice. The workers fill the cores.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

.PHONY: demo test test-slow lint bench calibration docs constraints

demo: $(VENV)/.installed
	$(BIN)/reserve demo

test: $(VENV)/.installed-dev
	$(PYTEST) -m "not slow" --python-strings

test-slow: $(VENV)/.installed-dev
	$(PYTEST) -m slow

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed-benchmarks
	$(BIN)/python -m benchmarks

# Writes docs/commands.md and docs/keys.md from the commands' help and the study file's schema.
docs: $(VENV)/.installed
	$(BIN)/python docs/generate.py

# Learns the shipped parameters again, and then every method's track record.
calibration: $(VENV)/.installed
	$(BIN)/reserve calibrate --out reserving_core/calibration/shipped
	$(BIN)/reserve calibrate --cycle --out reserving_core/learned/shipped
	$(BIN)/reserve calibrate --track-record --out tasks/backtest
	$(BIN)/reserve calibrate --cycle --track-record --out tasks/backtest

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	$(COMPILE)
	touch $@

$(VENV)/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[$*]"
	$(COMPILE)
	touch $@

# Pins every package for every platform and supported Python. It needs uv.
constraints:
	uv pip compile --quiet --universal --all-extras --python-version 3.11 --no-header --no-annotate \
		pyproject.toml -o constraints.txt
