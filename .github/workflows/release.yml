# Builds the program, the wheels and the npm package. A tag also puts them in a draft release.
# Nothing goes to a registry. This workflow has never been run.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  native:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      NAME: sscodec-${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - name: Build and pack the program
        run: |
          cargo install --locked --path . --root "$NAME" --no-track
          "$NAME/bin/sscodec" check corpus/golden/*.sses
          cp README.md LICENSE-* "$NAME"
          mkdir dist
          if [ "$RUNNER_OS" = Windows ]; then 7z a "dist/$NAME.zip" "$NAME"; else tar -czf "dist/$NAME.tar.gz" "$NAME"; fi
      - name: Put the licences in place of their links, which Windows checks out as text
        run: rm bindings/python/LICENSE-* && cp LICENSE-* bindings/python
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          rust-toolchain: "1.95"
          manylinux: auto
          args: --release --locked --manifest-path bindings/python/Cargo.toml --out wheels
      - name: Try the wheel
        run: |
          pip install wheels/*.whl
          python -c 'import numpy, sscodec; assert sscodec.decode(sscodec.encode(numpy.eye(9, dtype=bool))).sum() == 9'
          cp wheels/*.whl dist
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist
          if-no-files-found: error

  portable:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: rustup toolchain install 1.95 --profile minimal --target wasm32-unknown-unknown && rustup default 1.95
      - run: pipx run maturin sdist --manifest-path bindings/python/Cargo.toml --out dist
      - run: npm pack --pack-destination ../../dist && cp dist/viewer.html ../../dist/sscodec-viewer.html
        working-directory: bindings/js
      - uses: actions/upload-artifact@v4
        with:
          name: portable
          path: dist
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: [native, portable]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
