#!/bin/sh
# ci.sh WHEEL: builds the thermostat and tests it with that wheel of Gauley, on Debian or Ubuntu.
# It needs the packages in packages.txt. Keep the directory `report` as the job's artefact.
set -eu
wheel=$(realpath "${1:?give the path of a Gauley wheel}")
cd "$(dirname "$0")"

# Another python3 on PATH, such as pyenv's, would not see the system's pytest and Pillow.
/usr/bin/python3 -m venv --clear --system-site-packages venv
venv/bin/python3 -m pip install --no-index --no-deps --ignore-installed "$wheel"
make
venv/bin/python3 -m pytest -n auto --gauley-report=report
