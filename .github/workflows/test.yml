# Runs the tests on real Linux, macOS and Windows machines. .ci/run can only emulate Windows, and
# only compile for macOS.
name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      # Every runner comes with a current Rust. Tests that need root, the corpus or other tools
      # show as ignored.
      - run: cargo test --locked --no-fail-fast
      # This runner has g++, clang++ and jq already.
      - name: Run the tests that need valgrind or a C++ compiler
        if: runner.os == 'Linux' && !cancelled()
        run: |
          sudo apt-get update
          sudo apt-get install -y valgrind
          cargo test --locked --test suite -- --ignored unix::cpp:: unix::valgrind::
