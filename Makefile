PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

.PHONY: demo test lab html lint export refresh bench

demo: $(VENV)/.has-core  ## run the paper's workflow
	$(BIN)/smm demo

test: $(VENV)/.has-dev  ## the tests, the docstring examples and every notebook
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lab: $(VENV)/.has-dev  ## open the notebooks
	$(BIN)/jupyter lab nbs/index.ipynb $(if $(filter 0,$(shell id -u)),--allow-root)

html: $(VENV)/.has-html  ## render the book to site/
	$(BIN)/python docs/build_html.py site

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

export: $(VENV)/.has-dev  ## after editing a notebook
	$(BIN)/ruff format .
	$(BIN)/nbdev-export
	$(BIN)/nbdev-clean

NBS ?= nbs/*.ipynb
refresh: export  ## rerun notebooks and store their outputs
	$(BIN)/jupyter nbconvert --execute --inplace --coalesce-streams \
		--ClearMetadataPreprocessor.enabled=True \
		--ClearMetadataPreprocessor.preserve_nb_metadata_mask=kernelspec $(NBS)
	$(BIN)/nbdev-clean
	$(BIN)/python docs/copy_figure.py

bench: $(VENV)/.has-dev $(VENV)/.has-bench  ## print the tables of docs/benchmarks.md
	for name in paper_case design_quality design_speed bank estimate_speed explorer records; do \
		$(BIN)/python benchmarks/$$name.py || exit 1; done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-core: settings.ini pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.has-%: settings.ini pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	touch $@
