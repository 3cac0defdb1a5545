#!/bin/bash
# Usage: run.sh BUILD TEST...
# Runs tests, JOBS at a time, and adds up their results. A test is "fate", or a program whose last
# line is "N passed, N failed", as that of a script which reads tests/lib.sh is.
set -u

cd "$(dirname "$0")/.." || exit
export BUILD=$1
shift
unset MAKEFLAGS MAKELEVEL MFLAGS # a make that runs this keeps its job slots to itself
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT

# FATE leaves a report for each test that it ran, with the exit status in the second field.
fate() {
    local reports=$BUILD/tests/data/fate name status good=0 bad=0
    rm -f "$reports"/fractal-*.rep
    "${MAKE:-make}" --no-print-directory -k fate BUILD="$BUILD"
    for name in $("${MAKE:-make}" -s --no-print-directory fate-list-fractal BUILD="$BUILD"); do
        status=
        IFS=: read -r _ status _ 2>/dev/null <"$reports/${name#fate-}.rep"
        if [ "$status" = 0 ]; then
            good=$((good + 1))
        else
            echo "FAILED  $name"
            bad=$((bad + 1))
        fi
    done
    echo "$good passed, $bad failed"
}

# Usage: run_program LOGS NUMBER PROGRAM
# Its output is shown in one piece, since others run beside it.
run_program() {
    "$3" >"$1/$2" 2>&1 </dev/null
    printf '== %s (%d s)\n%s\n' "$3" "$SECONDS" "$(cat "$1/$2")"
}
export -f run_program

# FATE goes first and alone: it builds in the build directory, and has its own jobs.
tests=("$@")
for i in "${!tests[@]}"; do
    [ "${tests[i]}" != fate ] || { echo "== fate" && fate 2>&1 | tee "$logs/$i"; }
done
for i in "${!tests[@]}"; do
    [ "${tests[i]}" = fate ] || printf '%s\0' "$i" "${tests[i]}"
done | xargs -0 -n 2 -P "${JOBS:-1}" "$BASH" -c '[ $# = 1 ] || run_program "$@"' - "$logs"

echo "== total"
passed=0
failed=0
counts='^([0-9]+) passed, ([0-9]+) failed$'
for i in "${!tests[@]}"; do
    awk -v test="${tests[i]}" '/^(FAILED|skipped) / { print $0 " [" test "]" }' "$logs/$i"
    if [[ $(tail -n 1 "$logs/$i") =~ $counts ]] &&
        { ((BASH_REMATCH[1] + BASH_REMATCH[2] > 0)) || grep -q '^skipped ' "$logs/$i"; }; then
        passed=$((passed + BASH_REMATCH[1]))
        failed=$((failed + BASH_REMATCH[2]))
    else
        echo "FAILED  ${tests[i]} reported no results"
        failed=$((failed + 1))
    fi
done
echo "$passed passed, $failed failed"
[ "$failed" = 0 ]
