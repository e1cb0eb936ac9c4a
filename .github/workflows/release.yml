# A tag such as v0.2.0 makes a draft release with every package. Nothing is sent to a registry.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  command:
    strategy:
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-gnu, wheel: manylinux_2_28_x86_64 }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu, wheel: manylinux_2_28_aarch64 }
          - { os: macos-15, target: aarch64-apple-darwin, wheel: macosx_11_0_arm64 }
    runs-on: ${{ matrix.os }}
    env:
      TARGET: ${{ matrix.target }}
      WHEEL_PLATFORM: ${{ matrix.wheel }}
      RESTAGE_BIN: target/${{ matrix.target }}/release/restage
      MACOSX_DEPLOYMENT_TARGET: "11.0"
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal && pip install build
      - name: Build against the glibc that the wheel's tag names
        if: runner.os == 'Linux'
        run: |
          pip install cargo-zigbuild
          cargo zigbuild --release --locked --features c2pa --target "$TARGET.2.28"
      - name: Build
        if: runner.os != 'Linux'
        run: cargo build --release --locked --features c2pa --target "$TARGET"
      - name: Pack the wheel and the plain binary
        run: |
          python -m build --wheel --outdir dist sdk/cli
          cp "$RESTAGE_BIN" restage
          tar -czf "dist/restage-$TARGET.tar.gz" restage LICENSE-APACHE LICENSE-MIT
      - name: Install the wheel and correct a photo
        run: |
          pip install dist/*.whl
          cd "$RUNNER_TEMP"
          restage generate
          test -s restaged/sample-room-corrected.jpg
      - name: Fetch the backbone's weights, and pack the processor's layer
        if: matrix.target == 'x86_64-unknown-linux-gnu'
        run: |
          restage models fetch
          ARTIFACTS_DIR="$RUNNER_TEMP/layer" make --file layer/Makefile
          cd "$RUNNER_TEMP/layer"
          zip --recurse-paths "$GITHUB_WORKSPACE/dist/lambda-weights-layer.zip" models
      - uses: actions/upload-artifact@v6
        with:
          name: command-${{ matrix.target }}
          path: dist

  lambda:
    strategy:
      matrix:
        target: [x86_64-unknown-linux-gnu, aarch64-unknown-linux-gnu]
    runs-on: ubuntu-24.04
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: |
          rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target "$TARGET"
          pip install --constraint tests/deploy/requirements.txt cargo-lambda ziglang
          cargo lambda build --release --locked --package restage-functions --features c2pa \
            --target "$TARGET" --output-format zip
          mkdir dist
          for zip in target/lambda/*/bootstrap.zip; do
            cp "$zip" "dist/lambda-$(basename "$(dirname "$zip")")-${TARGET%%-*}.zip"
          done
      - uses: actions/upload-artifact@v6
        with:
          name: lambda-${{ matrix.target }}
          path: dist

  clients:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
      - run: |
          pipx run build --outdir dist sdk/python
          npm ci --prefix sdk/typescript
          npm pack --pack-destination dist ./sdk/typescript
      - uses: actions/upload-artifact@v6
        with:
          name: clients
          path: dist

  draft:
    if: github.ref_type == 'tag'
    needs: [command, lambda, clients]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - run: |
          sha256sum -- * > "$RUNNER_TEMP/SHA256SUMS"
          gh release create "$GITHUB_REF_NAME" --draft --notes "See CHANGELOG.md." ./* "$RUNNER_TEMP/SHA256SUMS"
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
