#!/usr/bin/env bash
# Tests the program given on good and malformed input, and on the judge's cases in LIBRARY_CHECKER.
set -euo pipefail
program=$1

expect() { # input, exit status, part of the output
    local output status=0
    output=$(printf '%b' "$1" | "$program" 2>&1) || status=$?
    if [[ $status != "$2" || $output != *"$3"* ]]; then
        echo "Input '$1' gave status $status and: $output" >&2
        exit 1
    fi
}

expect '4\n0 6 0 0\n' 0 '1 6 18 36'
expect '\xef\xbb\xbf 3\r\n0\t2 0' 0 '1 2 2'
expect '\xff\xfe2\x00\r\x00\n\x000\x00 \x007\x00' 0 '1 7'
expect '\xfe\xff\x002\x00 \x000\x00 \x007\x00\n' 0 '1 7'
expect '\xff\xfe2\x00 \x000\x00 \x007\x01' 1 'x^1 must be a whole number'
expect '\xff\xfe2\x00 \x000\x00 \x007' 1 'x^1 must be a whole number'
expect '' 1 'starts with a length'
expect '99999999999999999999 0' 1 'starts with a length'
expect '3 0 1' 1 'ends after 2 of its 3'
expect '2 0 1 5' 1 'goes on after its 2'
expect '2 0 -1' 1 'x^1 must be a whole number'
expect '2 0 1.5' 1 'x^1 must be a whole number'
expect '2 0 998244353' 1 'x^1 must be a whole number'
expect '2 1 1' 1 'constant term'

cases=${LIBRARY_CHECKER:-}/exp_of_formal_power_series
if [[ -d $cases ]]; then
    for input in "$cases"/*.in.gz; do
        cmp <(gzip -dc "$input" | "$program" | tr -s '[:space:]' '\n') \
            <(gzip -dc "${input%.in.gz}.out.gz" | tr -s '[:space:]' '\n')
    done
    echo "exp_stdin reproduces the judge's cases"
fi
