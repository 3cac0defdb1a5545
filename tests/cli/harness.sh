#!/bin/bash
# The harness in tests/lib.sh must fail a case in which a sanitizer found something.
. "$(dirname "$0")/../lib.sh"

# It refuses its input, and then does the wrong thing that its argument names.
cat >"$scratch/faulty.c" <<'EOF'
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
    char *volatile bytes = malloc(2);
    volatile int most    = INT_MAX;

    fputs("bad input\n", stderr);
    if (!strcmp(argv[1], "overrun"))
        bytes[argc] = 0;
    if (!strcmp(argv[1], "overflow"))
        most += argc;
    free(bytes);
    return 1;
}
EOF

# Usage: verdict COMMAND...
# Prints the totals of a test file that has this one case.
# shellcheck disable=SC2016 # the inner shell expands these
verdict() {
    BUILD=$build "$BASH" -c '. "$0/tests/lib.sh"; ignoring() { "$@" || true; }; check case "$@"' \
        "$top" "$@" | tail -n 1 || true
}

notices() {
    equal "$(verdict refuses "bad input" "$scratch/faulty" nothing)" "1 passed, 0 failed"
    equal "$(verdict refuses "bad input" "$scratch/faulty" overrun)" "0 passed, 1 failed"
    equal "$(verdict refuses "bad input" "$scratch/faulty" overflow)" "0 passed, 1 failed"
    equal "$(verdict ignoring "$scratch/faulty" nothing)" "1 passed, 0 failed"
    equal "$(verdict ignoring "$scratch/faulty" overrun)" "0 passed, 1 failed"
}
name="a sanitizer's finding fails a case, even after the expected refusal"
if cc -fsanitize=address,undefined -o "$scratch/faulty" "$scratch/faulty.c" 2>/dev/null; then
    check "$name" notices
else
    skip "$name" "cc has no sanitizers"
fi
