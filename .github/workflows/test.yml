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
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      # As root, so that the tests can install system packages and the .deb, and make network namespaces.
      - name: Run every check and test on official Electron
        run: |
          sudo --set-home git config --global --add safe.directory "$PWD"
          sudo --set-home env "PATH=$PATH" FERRY_ELECTRON_FALLBACK=0 FERRY_CHROMIUM=/usr/bin/google-chrome .ci/run
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: test-results
          path: test-results
