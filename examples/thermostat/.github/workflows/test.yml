# Expects Gauley's wheel in vendor/. In Gauley's source tree, `make wheel ARCH=arm64` builds it.
name: test
on: [push, pull_request]
jobs:
  test:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: sudo apt-get update && xargs sudo apt-get install -y --no-install-recommends <packages.txt
      # Debian's Python packages belong to the system's own interpreter.
      - run: PATH=/usr/bin:$PATH ./ci.sh vendor/gauley-*.whl
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: gauley-report
          path: report
