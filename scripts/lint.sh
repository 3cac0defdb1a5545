#!/bin/bash
# Usage: lint.sh BUILD [C-FILE...]
# Runs every linter on all our code, or the C linters on the given files.
set -u

cd "$(dirname "$0")/.." || exit
build=$1
shift

# Usage: lint_c_file cc|clang-tidy FILE
lint_c_file() {
    local flags
    IFS=$'\n' read -r -d '' -a flags <"$build/cflags.txt"

    # As system headers, FFmpeg's own are spared the warnings.
    flags+=(-I. -isystem "$build" -isystem "$build/src" -idirafter "$build/src/${2%/*}")
    case $2 in
    libfractal/* | tests/library/*.c | doc/examples/thumbnail.c | doc/examples/animation.c | desktop/*)
        flags=(-std=gnu17 -I. -DFRACTAL_STANDALONE)
        flags+=(-idirafter libfractal)
        for flag in $(pkg-config --cflags-only-I gdk-pixbuf-2.0 libpng libjpeg libtiff-4 lcms2); do
            flags+=(-isystem "${flag#-I}")
        done
        ;;
    libav* | tools/train/*) flags+=(-DHAVE_AV_CONFIG_H) ;;
    tests/checkasm/*)
        # checkasm's macros call setjmp. Only GCC knows the warning that this sets off.
        flags+=(-isystem "$build/src/tests/checkasm/ext/include")
        flags+=(-Wno-unknown-warning-option -Wno-clobbered)
        ;;
    esac

    if [ "$1" = clang-tidy ]; then
        clang-tidy --quiet "$2" -- "${flags[@]}" -w -fno-caret-diagnostics
    else
        # What is turned off, FFmpeg's callbacks, option tables and FF_ARRAY_ELEMS would set off.
        cc "${flags[@]}" -O2 -Wall -Wextra -Wmissing-prototypes -Werror -Wno-unused-parameter \
            -Wno-missing-field-initializers -Wno-sign-compare -c -o /dev/null "$2"
    fi
}
export -f lint_c_file
export build

# Headers and templates are checked through the files that include them.
each_c_file() {
    printf '%s\n' "${c[@]}" | grep '\.c$' | grep -v '_template\.c$' |
        xargs -n 1 -P "${JOBS:-1}" "$BASH" -c '[ $# = 1 ] || lint_c_file "$@"' - "$1"
}

# Usage: in_web TOOL ARGUMENT...
in_web() {
    scripts/node-modules.sh && (cd web && "node_modules/.bin/$1" "${@:2}")
}

passed=0
failed=0

# Usage: lint NAME COMMAND...
lint() {
    if "${@:2}"; then
        echo "ok      $1"
        passed=$((passed + 1))
    else
        echo "FAILED  $1"
        failed=$((failed + 1))
    fi
}

c=("$@")
if [ $# = 0 ]; then
    IFS=$'\n' read -r -d '' -a c < <(scripts/sources.sh c)
    IFS=$'\n' read -r -d '' -a shell < <(scripts/sources.sh shell)
    IFS=$'\n' read -r -d '' -a python < <(scripts/sources.sh python)

    lint layers scripts/layers.sh
    lint eslint in_web eslint .
    lint tsc in_web tsc
    lint shellcheck shellcheck --external-sources "${shell[@]}"
    if [ ${#python[@]} != 0 ]; then
        lint flake8 flake8 --max-line-length 100 "${python[@]}"
        lint mypy mypy --strict --ignore-missing-imports "${python[@]}"
    fi
fi
lint clang-format clang-format --dry-run --Werror "${c[@]}"
lint warnings each_c_file cc
lint clang-tidy each_c_file clang-tidy

echo "$passed passed, $failed failed"
[ "$failed" = 0 ]
