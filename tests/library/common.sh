# shellcheck shell=bash
# What the tests of libfractal and its users share.
. "$(dirname "${BASH_SOURCE[0]}")/../lib.sh"

refs=${FRACTAL_REFS:-$top/fate-suite-refs}

fractaldec() {
    "$build/lib/fractaldec" "$@"
}

# Usage: conforms COMMAND...
conforms() {
    python3 -B "$top/tests/library/conformance.py" "$refs" "$@"
}

# Usage: make_test FOLDER PROGRAM [VARIABLE=VALUE...]
# Builds one of the programs of tests/library/Makefile in a folder of the build.
make_test() {
    make -s -j "${JOBS:-1}" -C "$top" -f tests/library/Makefile OUT="$build/$1" "${@:3}" "$build/$1/$2"
}

# Usage: passes COMMAND...
# For a program that counts its own cases: it must have run some, and failed none.
passes() {
    "$@" | tee results
    grep -qE '^[1-9][0-9]* passed, 0 failed$' results
}

# The first Python that has numpy and Pillow: Debian's packages serve only its own.
find_python() {
    local python
    for python in "${PYTHON:-python3}" /usr/bin/python3; do
        ! "$python" -c 'import numpy, PIL' 2>/dev/null || break
    done
    echo "$python"
}
