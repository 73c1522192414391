PYTHON ?= python3
BIN := .venv/bin
ONE_THREAD := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1

.PHONY: demo test test-slow test-lowest lint results pin

demo: .venv/.installed
	@$(BIN)/qquery run triangle configs/inputs/karate.edges --find --quiet --explain
	@echo
	@$(BIN)/qquery run associativity configs/inputs/s4.csv --quiet --explain
	@echo
	@$(BIN)/qquery compare triangle:3 triangle:4 ambainis --quiet --explain

test: lint
	$(BIN)/python -m compileall -q qquery  # many tests start the command
	$(ONE_THREAD) $(BIN)/pytest -q -n 2

test-slow: .venv/.developing
	$(ONE_THREAD) $(BIN)/pytest -q -n 2 -m slow

test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	.venv-lowest/bin/python -m pip install -q -e ".[test]" $$($(PYTHON) tests/lowest.py)
	$(ONE_THREAD) .venv-lowest/bin/pytest -q -n 2

lint: .venv/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

results: .venv/.developing
	for config in configs/*.toml; do \
		$(BIN)/qquery experiment $$config --out experiments/results/$$(basename $$config .toml) || exit; \
	done

pin: .venv/.developing
	PYTHONPATH=docs $(BIN)/python tests/interface.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.developing: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev]"
	touch $@ .venv/.installed
