# Each target makes the environment that it needs, in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready

# The arrays are small: threads inside NumPy only fight the parallel tests for the cores.
export OPENBLAS_NUM_THREADS := 1
export OMP_NUM_THREADS := 1

.PHONY: book page test lab refresh lint browser install-check bench clean

book: $(READY)
	$(BIN)/jupyter-book build . --all --warningiserror --nitpick --keep-going

# A quick look at one page, from stored outputs: make page PAGE=04
page: $(READY)
	BOOK_PAGE=$(PAGE) $(BIN)/jupyter-book build . --all --nitpick --path-output _build/page

test: $(READY)
	$(BIN)/pytest --nbval --numprocesses 2 --dist loadfile

lab: $(READY)
	$(BIN)/jupyter lab book

refresh: $(READY)
	$(BIN)/python book/_tools/refresh.py $(NOTEBOOKS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

browser: $(READY)
	$(BIN)/pytest -m browser tests/browser --numprocesses 2

install-check: $(READY)
	$(BIN)/pytest -m install tests/test_install.py

# The rivals pin old or commercial packages that the timed functions do not need.
RIVALS := stockpyl==1.0.2 inventoryanalytics==2.2 jsonpickle networkx tabulate

bench: $(READY)
	$(BIN)/python -m pip install --quiet --no-deps --upgrade --target _build/rivals $(RIVALS)
	PYTHONPATH=_build/rivals $(BIN)/python -m benchmarks.solvers $(OPTIONS)
	$(BIN)/python -m benchmarks.catalogue
	$(BIN)/python -m benchmarks.explorers
	$(BIN)/python -m benchmarks.dpe

clean:
	rm -rf _build dist

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("lotsizing needs Python 3.11 or later; name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[all]"
	touch $@
