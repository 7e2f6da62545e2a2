name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  everything:
    name: Every test and check, on Linux
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11" # the only one that NengoDL installs on
      - run: make check test

  lowest:
    name: The oldest versions allowed
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make lowest

  systems:
    name: Python ${{ matrix.python }} on ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Install as a user does
        run: python -m pip install .
      - name: Run in spikes on every core, away from the checkout
        working-directory: ${{ runner.temp }}
        run: spikecat run posner-keele --backend spiking --subjects 2 --out Čaj
      - name: Install as a developer does
        run: python -m pip install --editable ".[app,cluster,docs,fmri,formats,matlab,dev]"
      - name: Quick tests
        run: pytest -n auto -m "not slow"
      - name: Workers, and the course in Jupyter
        run: pytest tests/core tests/test_notebooks.py
