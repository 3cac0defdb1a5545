#!/bin/bash
# The scripts keep clear of what macOS's bash 3.2 and BSD's tools are known to lack.
. "$(dirname "$0")/../lib.sh"

# Prints the scripts' lines, each after its file and number, without the comments.
# shellcheck disable=SC2016 # awk expands it
code() {
    (cd "$top" && scripts/sources.sh shell | grep -vx tests/cli/portable.sh |
        xargs awk '!/^ *#/ { print FILENAME ":" FNR ": " $0 }')
}

# Usage: lacks PATTERN EXAMPLE
lacks() {
    grep -E -- "$1" <<<"$2"
    code >lines
    ! grep -E -- "$1" lines || fail "these lines are not portable"
}

while read -r pattern example; do
    check "no script has: $example" lacks "${pattern//_/ }" "$example"
done <<'EOF'
(mapfile|readarray|coproc)_          mapfile -t lines
(declare|local)_-[a-z]*[Agn]_        declare -A table
[$][{][a-z]+(,,|\^\^|@Q|\[-1)        ${name,,}
_([|]&|&>>|;;?&)(_|$)                a |& b
wait_-n                              wait -n
sed_(-[a-zA-Z]+_)*-i_                sed -i s/a/b/
sed_[^|]*\\[|+?]                     sed 's/a\|b//'
head_-[cn]_-                         head -c -1
find_.*-printf                       find . -printf %p
(stat_-c|date_-d|grep_-[a-zA-Z]*P)   stat -c %s
[_(](nproc|tac|md5sum)([_)]|$)       $(nproc)
EOF

# bash 3.2 takes the bracket after a pattern for the end of the substitution.
no_case_in_substitution() {
    code | awk '{ opened = gsub(/[$][(]/, "&"); closed = gsub(/[)]/, "&") }
        opened > closed { inside = 1 }
        inside && / case .* in/ { print; found = 1 }
        closed > opened { inside = 0 }
        END { exit found }'
}
check "no script has a case inside a command substitution" no_case_in_substitution
