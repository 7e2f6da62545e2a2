PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test check clean

run: .venv/.base
	$(BIN)/spikecat run posner-keele --backend spiking
	$(BIN)/spikecat run regehr-brooks --backend spiking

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

.venv/.all: pyproject.toml | $(BIN)/python
	@echo "Installing spikecat with every extra into .venv"
	$(BIN)/python -m pip install --quiet --editable '.[app,cluster,dl,fmri,dev]'
	@touch $@ .venv/.base
