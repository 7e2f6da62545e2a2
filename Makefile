PYTHON ?= python3
BIN := .venv/bin
LOWEST ?= .venv-lowest
# Some machines, such as Intel Macs, have no wheels for the other two extras: dl and matlab.
EXTRAS := app,cluster,docs,fmri,formats,dev

# Without its byte code, every process that a test starts would compile its imports again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run quick test lowest check docs clean

run: .venv/.base
	$(BIN)/spikecat run posner-keele --backend spiking
	$(BIN)/spikecat run regehr-brooks --backend spiking

quick: .venv/.all
	$(BIN)/pytest -n auto -m 'not slow'

test: .venv/.all
	$(BIN)/pytest -n auto

# Old libraries use what their own, newer, dependencies have deprecated.
lowest: $(LOWEST)/.all
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/numba \
		$(LOWEST)/bin/pytest -n auto -m 'not slow or tensorflow' -W ignore::DeprecationWarning

check: .venv/.all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

docs: .venv/.docs
	$(BIN)/python docs/site/build.py

clean:
	rm -rf .venv .venv-lowest build dist *.egg-info

$(BIN)/python $(LOWEST)/bin/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "spikecat needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(@:/bin/python=)

# An editable install of this layout is an import hook, which editors cannot follow. They can follow
# a folder named spikecat on Python's path, so this makes one out of links to the checkout.
define show_to_editors
rm -rf $(1)/editable && mkdir -p $(1)/editable/spikecat
for each in __*.py* py.typed pyproject.toml examples $(dir $(wildcard */__init__.py)); do \
	ln -s "$$PWD/$${each%/}" $(1)/editable/spikecat/; done
for site in $(1)/lib/python*/site-packages; do echo ../../../editable > $$site/spikecat.pth; done
endef

.venv/.base: pyproject.toml | $(BIN)/python
	@echo "Installing spikecat into .venv"
	$(BIN)/python -m pip install --quiet --editable .
	@$(call show_to_editors,.venv)
	@touch $@

.venv/.docs: pyproject.toml | $(BIN)/python
	@echo "Installing spikecat with the extra docs into .venv"
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[docs]'
	@$(call show_to_editors,.venv)
	@touch $@ .venv/.base

# The extras hold thousands of modules that nothing imports, so each is compiled when first used.
.venv/.all: pyproject.toml | $(BIN)/python
	@echo "Installing spikecat with every extra into .venv"
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[$(EXTRAS),dl,matlab]' || { \
		echo "Installing without TensorFlow and mat-io. The tests that need them will be skipped."; \
		$(BIN)/python -m pip install --quiet --no-compile --editable '.[$(EXTRAS)]'; }
	@$(call show_to_editors,.venv)
	@$(BIN)/python -c 'from spikecat import *'
	@touch $@ .venv/.base .venv/.docs

# The oldest versions have wheels for Python 3.11: make lowest PYTHON=python3.11
$(LOWEST)/.all: pyproject.toml | $(LOWEST)/bin/python
	@echo "Installing the oldest versions that spikecat allows into $(LOWEST)"
	$(LOWEST)/bin/python .ci/lowest.py > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/python -m pip install --quiet --no-compile --constraint $(LOWEST)/lowest.txt \
		--editable '.[app,cluster,dl,fmri,formats,dev]'
	@$(call show_to_editors,$(LOWEST))
	@touch $@
