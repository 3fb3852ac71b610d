# The pinned versions never change by themselves, but a student's `pip install` takes the newest.
name: newest dependencies
on:
  schedule:
    - cron: "17 5 * * 1" # Mondays
  workflow_dispatch:
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x"
      - run: sudo npm install --global configurable-http-proxy # for the hub's test
      - run: npm install --no-save --prefix .ci/tools axe-core
      - run: sudo apt-get update && sudo apt-get install -y webkit2gtk-driver xvfb
      - run: python -m pip install --upgrade --editable ".[test]" # without constraints.txt
      - run: python -m pip list
      - run: python -m pytest -n 2 --every-lecture
        env:
          OMP_NUM_THREADS: "1"
