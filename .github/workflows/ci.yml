# Untried: this workflow has never run on GitHub.
name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # The corpora in ../shared are not in this repository. With CI=true, their tests would fail, not skip.
      - run: bash .ci/system-packages && CI=false bash .ci/run

  systems:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Build the wheel, and see that it installs and works outside the clone
        run: |
          python -m pip wheel --no-deps --wheel-dir dist .
          python -m pip install dist/*.whl
          cd "$RUNNER_TEMP"
          stdq index example.stdq "$GITHUB_WORKSPACE/examples/talks"
          stdq search example.stdq snowfields | grep "snow fields"
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.system }}
          path: dist/*.whl
      - name: Run the quick tests
        run: |
          python -m pip install --editable ".[dev]"
          CI=false python -X utf8 -m pytest --quick --numprocesses auto
