PYTHON ?= python3
VENV ?= .venv
SITE ?= site
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

export MATPLOTLIBRC := $(abspath nbs/matplotlibrc)

.PHONY: demo test test-browser lab html lint export refresh reference bench

demo: $(VENV)/.has-core  ## run the paper's workflow
	$(BIN)/smm demo

test: $(VENV)/.has-dev  ## the tests, the docstring examples and every notebook
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

test-browser: $(VENV)/.has-dev  ## move every lesson's slider in JupyterLab and Chromium
	$(BIN)/pytest -m "" tests/test_browser.py

lab: $(VENV)/.has-dev  ## open the notebooks
	$(BIN)/jupyter lab nbs/00_start.ipynb $(if $(filter 0,$(shell id -u)),--allow-root)

html: $(VENV)/.has-html  ## render the course, the manual and the reference to site/
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs/site . $(SITE)
	@echo "Open $(SITE)/index.html"

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

export: $(VENV)/.has-dev  ## after editing a notebook
	$(BIN)/ruff format .
	$(BIN)/nbdev-export
	$(BIN)/nbdev-clean

refresh: export  ## rerun the notebooks in NBS, by default all, and store their outputs
	$(BIN)/python docs/store_outputs.py $(NBS)
	$(BIN)/nbdev-clean
	$(BIN)/python docs/readme_figure.py

reference:  ## after editing a public docstring or a flag
	$(MAKE) refresh NBS="$(wildcard nbs/reference/*.ipynb)"

bench: $(VENV)/.has-dev $(VENV)/.has-bench  ## print the tables of docs/benchmarks.md
	for name in paper_case design_quality design_tuning design_speed objectives bank troubles screening auto_parts \
			process_models simple_plants frequency_bands estimate_speed reading explorer records stalls \
			direction linearity_design nonlinear; do \
		$(BIN)/python benchmarks/$$name.py || exit 1; done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-core: settings.ini pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.has-%: settings.ini pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	touch $@
