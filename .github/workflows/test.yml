# Runs the tests on real Linux, macOS and Windows machines. .ci/run can only emulate Windows and
# ARM, and only compile for macOS.
name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-15-intel, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      # Every runner comes with a current Rust. Tests that need root, the corpus or other tools
      # show as ignored.
      - run: cargo test --locked --no-fail-fast

  lint:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - run: .ci/lint

  # Everything, including the slow checks that a plain .ci/run leaves out.
  all:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    container:
      image: rust:bookworm
      # Some tests mount file systems, and Wine needs address randomisation off.
      options: --privileged
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - run: git config --global --add safe.directory '*'
      - run: .ci/run --all
