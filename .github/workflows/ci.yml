name: CI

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
  ci:
    runs-on: ubuntu-24.04
    # Debian has Chromium as a package, where Ubuntu has it only as a snap. The init process reaps the killed processes of the tests.
    container:
      image: node:20-bookworm
      options: --init
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      # A test installs the last commit by a git URL, and git refuses a folder that another user owns.
      - run: git config --global --add safe.directory '*'
      - run: .ci/run
