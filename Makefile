PYTHON ?= python3
BIN := .venv/bin

# Without its byte code, every process that a test starts would compile its imports again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run quick test check clean

run: .venv/.base
	$(BIN)/spikecat run posner-keele --backend spiking
	$(BIN)/spikecat run regehr-brooks --backend spiking

quick: .venv/.all
	$(BIN)/pytest -n auto -m 'not slow'

test: .venv/.all
	$(BIN)/pytest -n auto

check: .venv/.all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

clean:
	rm -rf .venv build dist *.egg-info

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "spikecat needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	@echo "Installing spikecat into .venv"
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

# The extras hold thousands of modules that nothing imports, so each is compiled when first used.
.venv/.all: pyproject.toml | $(BIN)/python
	@echo "Installing spikecat with every extra into .venv"
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[app,cluster,dl,fmri,formats,dev]'
	@$(BIN)/python -c 'from spikecat import *'
	@touch $@ .venv/.base
