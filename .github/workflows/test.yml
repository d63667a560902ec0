name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: test-${{ github.ref }}
  cancel-in-progress: true

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - uses: Swatinem/rust-cache@v2
      - run: bash .ci/run servers

  macos:
    runs-on: macos-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - uses: Swatinem/rust-cache@v2
      - name: Choose a simulator
        run: |
          xcodebuild -version
          name=$(xcrun simctl list --json devices available | jq --exit-status --raw-output '
            [.devices | to_entries | sort_by(.key)[] | select(.key | contains("iOS")) | .value[].name
             | select(startswith("iPhone"))] | last')
          echo "FORGE_TEST_SIMULATOR=$name" >>"$GITHUB_ENV"
      - run: bash .ci/run
