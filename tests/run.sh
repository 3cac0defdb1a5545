#!/bin/bash
# Usage: run.sh BUILD TEST...
# Runs tests and adds up their results. A test is "fate", or a program whose last line is
# "N passed, N failed", as that of a script which reads tests/lib.sh is.
set -u

cd "$(dirname "$0")/.." || exit
export BUILD=$1
shift
passed=0
failed=0
log=$(mktemp)
trap 'rm -f "$log"' EXIT

# FATE leaves a report for each test that it ran, with the exit status in the second field.
fate() {
    local reports=$BUILD/tests/data/fate name good=0 bad=0
    rm -f "$reports"/fractal-*.rep
    make --no-print-directory -k fate BUILD="$BUILD"
    for name in $(make -s --no-print-directory fate-list-fractal BUILD="$BUILD"); do
        if [ "$(cut -d : -f 2 "$reports/${name#fate-}.rep" 2>/dev/null)" = 0 ]; then
            good=$((good + 1))
        else
            echo "FAILED  $name"
            bad=$((bad + 1))
        fi
    done
    echo "$good passed, $bad failed"
}

for test; do
    echo "== $test"
    if [ "$test" = fate ]; then fate; else "$test"; fi 2>&1 | tee "$log"
    if [[ $(tail -n 1 "$log") =~ ^([0-9]+)\ passed,\ ([0-9]+)\ failed$ ]] &&
        ((BASH_REMATCH[1] + BASH_REMATCH[2] > 0)); then
        passed=$((passed + BASH_REMATCH[1]))
        failed=$((failed + BASH_REMATCH[2]))
    else
        echo "FAILED  $test reported no results"
        failed=$((failed + 1))
    fi
done

echo "== total"
echo "$passed passed, $failed failed"
[ "$failed" = 0 ]
