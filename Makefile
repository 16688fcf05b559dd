PYTHON ?= python3
VENV ?= .venv
SITE ?= site
BIN := $(abspath $(VENV))/bin
LOWEST := $(abspath $(VENV))/lowest
export PATH := $(BIN):$(PATH)

export MATPLOTLIBRC := $(abspath nbs/matplotlibrc)

.PHONY: demo test test-lowest test-browser lab html lint export refresh reference bench

demo: $(VENV)/.has-core  ## run the paper's workflow
	$(BIN)/smm demo

test: $(VENV)/.has-dev  ## the tests, the docstring examples and every notebook
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

test-lowest: $(LOWEST)/.installed  ## quick tests of each dependency and reader, at their lowest versions
	$(LOWEST)/bin/python -m pytest -q -p no:cacheprovider --disable-warnings smm_nbdev \
		tests/test_formats.py tests/test_cut_and_thin.py tests/test_pandas.py \
		tests/test_files.py::test_text_dialects tests/test_files.py::test_a_fault_is_found_wherever_it_lies \
		tests/test_clocks.py::test_timestamps_over_noon_and_midnight \
		tests/test_bad_input.py::test_an_input_that_is_not_exciting tests/test_host.py::test_the_bar_shows_during_one_long_step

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

$(LOWEST)/.installed: settings.ini
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet pytest $$($(PYTHON) .ci/lowest.py)
	touch $@

$(VENV)/.has-core: settings.ini pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.has-%: settings.ini pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	touch $@
