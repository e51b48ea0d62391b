"""The HTML report of --report and --gauley-report. docs/report.md is its manual.

A `Trace` follows one machine and adds its steps to a `Journal`, which holds one test's `Entry`.
page.py turns each finished entry into HTML, and a `Directory` joins them into index.html.
"""
