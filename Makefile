# Every target sets up .venv by itself. It needs Python 3.11 or newer: make PYTHON=python3.12 demo
PYTHON ?= python3
BIN := .venv/bin
PAPERS := doorsnee neutrality risk-sharing balance-sheet projection-rate

.PHONY: demo test soak lint bench
.NOTPARALLEL:

demo: demo-manuscript $(PAPERS:%=demo-%)

demo-manuscript: .venv/has-base
	$(BIN)/nareken check examples/tax.tex --report out/manuscript/report.html

demo-%: .venv/has-base
	$(BIN)/nareken check $* --report out/$*/report.tex
	$(BIN)/nareken export $* -o out/$*/$(subst -,_,$*).py

test: .venv/has-dev
	$(BIN)/pytest -n auto --dist worksteal

soak: .venv/has-dev
	PYTHONPATH=tests $(BIN)/python -m generator.soak
	PYTHONPATH=tests $(BIN)/python -m generator.functions

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-dev .venv/has-bench
	for script in benchmarks/*.py; do $(BIN)/python $$script || exit; done

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/has-base .venv/has-dev .venv/has-bench: .venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(filter-out [base],[$*])"
	touch $@
