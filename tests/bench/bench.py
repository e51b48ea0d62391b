"""Run the benchmark's rows in QEMU, print each figure, and keep them in build/bench/results.json.

A run of some rows replaces only those in the file.
"""

import argparse
import re
import subprocess
from pathlib import Path

import results
from gauley.vm.qemu import PROGRAM
from rows import BOTH, ROWS
from systems import BENCH


def describe_setting():
    processors = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    qemu = subprocess.check_output([PROGRAM, "--version"], text=True).split()[3]
    linux = (BENCH / "linux/version").read_text()
    return f"{processors[0]}, {len(processors)} cores; QEMU {qemu} with TCG; Linux {linux}."


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"`all`, or of: {' '.join(ROWS)}")
    parser.add_argument("--device", choices=BOTH, help="only this display")
    parser.add_argument("--rounds", type=int, default=7, help="samples of each side (default 7)")
    options = parser.parse_args()
    names = ROWS if options.rows in ([], ["all"]) else options.rows
    if unknown := set(names) - set(ROWS):
        parser.error(f"no row {unknown.pop()}; there are: {' '.join(ROWS)}")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")

    kept = results.load()
    kept["setting"] = describe_setting()
    print(kept["setting"])
    for name in names:
        measure, devices = ROWS[name]
        for device in devices:
            if options.device in (None, device):
                figures = measure(device, options.rounds)
                kept["rows"].setdefault(name, {})[device] = figures
                results.save(kept)
                for figure in figures:
                    print(f"{name:22}{device:15}{results.sentence(figure)}", flush=True)


if __name__ == "__main__":
    main()
