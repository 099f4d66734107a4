# Builds the release's files and tries the action on them. It keeps them as an artifact, and publishes nothing.
name: Release files
on: workflow_dispatch
permissions:
  contents: read
jobs:
  build:
    # The oldest runner, since the binary needs a glibc as new as the one that it was built with.
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95
      - run: packaging/release.py
      - uses: ./
        with:
          release-url: file://${{ github.workspace }}/target/dist
          args: --format github examples/Pi.x10
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: target/dist
