# On a version tag, attaches the page and an archive for each system to a release.
name: release

on:
  push:
    tags: ["v[0-9]*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        # Each machine builds for its own processor: Linux and macOS on x86-64 and on ARM, and Windows.
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-15-intel, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      # make dist would go on without the page, so that is built first.
      - if: runner.os != 'Windows'
        run: make page && make dist
      - if: runner.os == 'Windows'
        env:
          RUSTFLAGS: -C target-feature=+crt-static
        run: |
          cargo build --release --locked
          name=zap-${GITHUB_REF_NAME#v}-x86_64-pc-windows-msvc
          mkdir "$name"
          cp -R target/release/{zap,zaplab,fzap}.exe README.md CHANGELOG.md docs "$name"
          7z a "$name.zip" "$name"
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.os }}
          if-no-files-found: error
          path: |
            zap-*.tar.gz
            zap-*.zip
            zap.html

  publish:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
      - env:
          GH_TOKEN: ${{ github.token }}
        run: |
          gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --verify-tag \
            --notes "See CHANGELOG.md." ubuntu-latest/zap.html ./*/zap-*
