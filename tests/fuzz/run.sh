#!/bin/sh
# Runs fuzzers one after another, with a line for each: run.sh FOLDER 'LIBFUZZER OPTIONS' PROGRAM...
# FOLDER gets each one's corpus and log, and any input that fails.
set -u

folder=$1
options=$2
shift 2

status=0
for program; do
	name=$(basename "$program")
	corpus=$folder/$name
	mkdir -p "$corpus"
	# shellcheck disable=SC2086 # the options are several words
	if GAULEY_CORPUS=$corpus "$program" $options -timeout=60 -len_control=0 -artifact_prefix="$corpus-" \
		"$corpus" >"$corpus.log" 2>&1; then
		echo "PASS $name"
		sed -n 's/^Done /    /p' "$corpus.log"
	else
		grep -v '^#[0-9]' "$corpus.log" | tail -n 60
		echo "FAIL $name"
		echo "    To replay: $program $(sed -n 's/.*Test unit written to //p' "$corpus.log")"
		status=1
	fi
done
exit $status
