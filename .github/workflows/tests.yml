name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  linux:
    name: Linux, with the style and type checks
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: bash .ci/run

  others:
    name: ${{ matrix.system }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 75
    strategy:
      fail-fast: false
      matrix:
        include:
          # 3.11 is the one that reads a .pth file in the system's code page.
          - { system: windows-latest, python: "3.11" }
          - { system: windows-latest, python: "3.14" }
          - { system: macos-latest, python: "3.14" }
          - { system: macos-15-intel, python: "3.13" }
    env:
      OPENBLAS_NUM_THREADS: 1 # its idle threads would spin against the test workers
    defaults:
      run:
        working-directory: Ángela étude
    steps:
      - uses: actions/checkout@v5
        with:
          path: Ángela étude
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Install as a user does, and compare with the reference results
        run: python start.py validate
      - name: Run the tests
        run: python start.py test -n 3 --dist loadfile --no-loadscope-reorder
