name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    name: npm run ${{ matrix.script }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - { suite: main, script: test }
          - { suite: system, script: 'test:system' }
    steps:
      - uses: actions/checkout@v4
        with:
          # The system suite builds the released version from its commit.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      # As root, so that the tests can install system packages and the .deb, and make network namespaces.
      - name: Run the suite on official Electron
        run: |
          sudo --set-home git config --global --add safe.directory "$PWD"
          sudo --set-home env "PATH=$PATH" FERRY_ELECTRON_FALLBACK=0 FERRY_CHROMIUM=/usr/bin/google-chrome npm run ${{ matrix.script }}
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: test-results-${{ matrix.suite }}
          path: test-results
