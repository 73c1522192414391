PYTHON ?= python3
BIN := .venv/bin
ONE_THREAD := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1

.PHONY: demo test test-slow lint results

demo: .venv/.installed
	$(BIN)/qquery run triangle configs/inputs/paw.edges --backend qiskit
	$(BIN)/qquery compare triangle:3 triangle:4 associativity:2

test: lint
	$(ONE_THREAD) $(BIN)/pytest -q -n 2

test-slow: .venv/.developing
	$(BIN)/pytest -q -m slow

lint: .venv/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

results: .venv/.installed
	for config in configs/*.toml; do \
		$(BIN)/qquery experiment $$config --out experiments/results/$$(basename $$config .toml) || exit; \
	done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.developing: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev]"
	touch $@ .venv/.installed
