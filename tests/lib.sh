# shellcheck shell=bash
# What the shell tests share. A test file reads this, and then calls check for each case.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$(cd "${BUILD:-$top/build}" && pwd) || exit
scratch=$(mktemp -d)
passed=0
failed=0

# A make that runs the tests must not steer the makes that the tests run.
unset BUILD MAKEFLAGS MAKELEVEL MFLAGS

# By default a sanitizer ends a program with a small exit status, which looks like a refusal. Here
# it aborts, and leaves its report in a file, where check finds it whatever the case expected.
on_finding="halt_on_error=1:abort_on_error=1:log_path='$scratch/finding'"
export ASAN_OPTIONS=${ASAN_OPTIONS:-}:$on_finding
export UBSAN_OPTIONS=${UBSAN_OPTIONS:-}:$on_finding
export TSAN_OPTIONS=${TSAN_OPTIONS:-}:$on_finding

# Usage: check DESCRIPTION COMMAND...
# Runs one case in an empty directory. It fails at the first command or pipeline that does.
check() {
    local dir=$scratch/case-$((passed + failed)) status finding
    mkdir "$dir"
    (
        set -eEo pipefail
        trap 'echo "at ${BASH_SOURCE[0]##*/}:$LINENO, called from lines ${BASH_LINENO[*]}" >&2' ERR
        cd "$dir"
        "${@:2}"
    ) </dev/null >"$dir.log" 2>&1
    status=$? # testing the subshell directly would turn off its set -e
    for finding in "$scratch"/finding.*; do
        [ -e "$finding" ] || continue
        # Other reports only say, for instance, that an allocation failed.
        grep -Eq 'ERROR:|WARNING: ThreadSanitizer|runtime error' "$finding" && status=1
        cat "$finding" >>"$dir.findings"
        rm "$finding"
    done
    if [ $status = 0 ]; then
        echo "ok      $1"
        passed=$((passed + 1))
    else
        echo "FAILED  $1"
        { tail -n 20 "$dir.log" && head -n 60 "$dir.findings" 2>/dev/null; } | sed 's/^/        /'
        failed=$((failed + 1))
    fi
    rm -rf "$dir"
}

# Usage: skip DESCRIPTION REASON
# For what this build or system cannot try. It is no pass, and with NO_SKIP=1 it is a failure.
skip() {
    if [ "${NO_SKIP:-0}" = 0 ]; then
        echo "skipped $1: $2"
    else
        check "$1" fail "$2"
    fi
}

finish() {
    [ $? = 0 ] || failed=$((failed + 1))
    rm -rf "$scratch"
    echo "$passed passed, $failed failed"
    exit $((failed > 0))
}
trap finish EXIT

make() {
    command "${MAKE:-make}" "$@"
}

# Without the spaces that BSD's wc puts before a number.
wc() {
    command wc "$@" | sed 's/^ *//'
}

# Usage: all_but BYTES FILE
# Prints a file without its last bytes.
all_but() {
    head -c $(($(wc -c <"$2") - $1)) "$2"
}

# The programs under test, printing only warnings and errors.

ffmpeg() {
    "$build/ffmpeg" -nostdin -y -v warning "$@"
}

ffprobe() {
    "$build/ffprobe" -v warning "$@"
}

# Usage: probe FILE ENTRIES [OPTION...]
# Prints, say, stream=width,height or packet=pts of the video, as comma-separated values.
probe() {
    ffprobe -select_streams v -show_entries "$2" -of csv=p=0 "${@:3}" "$1"
}

# Usage: pictures [OPTION...] -i FILE
# Prints a checksum for each decoded frame.
pictures() {
    ffmpeg "$@" -map 0:v -fps_mode passthrough -f framemd5 - | awk '!/^#/ { print $NF }'
}

# Usage: generate GRAPH FRAMES [OPTION...] OUTPUT
generate() {
    ffmpeg -f lavfi -i "$1" -frames:v "$2" "${@:3}"
}

# Usage: decibels FILE FILE [FILTERS]
# Prints the PSNR between two files, each put through the filters. Equal pictures give 999.
decibels() {
    local prepare="settb=1,setpts=N,${3:-null}"
    ffmpeg -v info -i "$1" -i "$2" -lavfi "[0:v]${prepare}[a];[1:v]${prepare}[b];[a][b]psnr" \
        -an -f null - 2>&1 | sed -n 's/:inf/:999/g; s/.*PSNR.* average:\([0-9.]*\).*/\1/p'
}

# Usage: patch_plain_ffmpeg DIR
# Unpacks the source that the build came from, and applies what "make patch" writes.
patch_plain_ffmpeg() {
    local origin
    origin=$(cat "$build/ffmpeg-origin")
    mkdir "$1"
    if [ -d "$origin" ]; then
        cp -R "$origin/." "$1"
    else
        tar -x -f "$origin" -C "$1" --strip-components=1
    fi
    git -C "$1" init -q
    git -C "$1" apply "$("$top/scripts/patch.sh" "$build" .)"
}

# Assertions.

fail() {
    echo "$*" >&2
    return 1
}

# Usage: equal ACTUAL EXPECTED
# Neither may be empty, which is what a command that failed inside $(...) leaves.
equal() {
    if [ -z "$1" ] || [ "$1" != "$2" ]; then
        fail "got '$1', expected '$2'"
    fi
}

# Usage: above NUMBER NUMBER
above() {
    awk -v a="$1" -v b="$2" 'BEGIN { exit !(a != "" && b != "" && a + 0 > b + 0) }' ||
        fail "'$1' is not above '$2'"
}

# Usage: quiet COMMAND...
# It must succeed with nothing on standard error.
quiet() {
    "$@" 2>stderr || fail "failed: $*: $(cat stderr)"
    [ ! -s stderr ] || fail "unexpected message: $(cat stderr)"
}

# Usage: says TEXT COMMAND...
# It must succeed, with TEXT on standard error.
says() {
    "${@:2}" 2>stderr || fail "failed: ${*:2}: $(cat stderr)"
    grep -qF -- "$1" stderr || fail "no '$1' in: $(cat stderr)"
}

# Usage: refuses TEXT COMMAND...
# It must fail without crashing, with TEXT on standard error.
refuses() {
    local status=0
    "${@:2}" 2>stderr || status=$?
    case $status in
    0) fail "succeeded: ${*:2}" ;;
    132 | 134 | 135 | 136 | 139) fail "crashed: ${*:2}" ;;
    esac
    grep -qF -- "$1" stderr || fail "no '$1' in: $(cat stderr)"
}
