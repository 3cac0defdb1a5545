#!/bin/bash
# Usage: coverage.sh BUILD STREAMS
# Shows how many of the decoder's lines and branches the .frac files in STREAMS reach, in plain C.
# Only the files that the format defines are counted: not threads, windows, concealment or zoom.
set -euo pipefail

streams=("$(cd "$2" && pwd)"/*.frac)
cd "$1"
find coverage -name "*.gcda" -exec rm {} +

for stream in "${streams[@]}"; do
    for lowres in 0 2; do
        coverage/ffmpeg -nostdin -v error -cpuflags 0 -threads 1 -lowres $lowres \
            -i "$stream" -f null -
    done
done

# A line or a branch counts as reached if any object that holds it reaches it.
# shellcheck disable=SC2086 # GCOV may be a command with arguments
find coverage -name "*.gcda" -exec ${GCOV:-gcov} --branch-probabilities --branch-counts --stdout {} + |
    awk -F : '
    function count(kind, key, is_reached) {
        if (!(key in reached)) { reached[key] = 0; all[kind, file]++; all[kind, "(all)"]++ }
        if (is_reached && !reached[key]++) { hits[kind, file]++; hits[kind, "(all)"]++ }
    }
    function share(kind, name) {
        return sprintf("%4d of %4d %s", hits[kind, name], all[kind, name], kind)
    }
    $3 == "Source" {
        file = $4
        ours = sub(/.*libavcodec\/fractal\//, "", file) && file ~ /^(syntax|exact|recon)\// &&
               file !~ /\/(rewrite|rows|image|lowres|iteration)\./
    }
    ours && $2 + 0 > 0 && $1 !~ /-$/ {
        line = file ":" $2 + 0
        text[line] = $0
        sub(/^[^:]*:[^:]*:/, "", text[line])
        files[file]
        count("lines", line, $1 !~ /#/)
    }
    ours && /^branch/ { split($0, word, " "); count("branches", line ":" word[2], word[4] + 0) }
    END {
        for (key in reached) {
            split(key, part, ":")
            if (!reached[key])
                missed[part[1] ":" part[2]]
        }
        for (line in missed)
            print line (reached[line] ? ": a branch:" : ": the line:") text[line] | \
                "sort -t : -k 1,1 -k 2n >coverage/missed.txt"
        files["(all)"]
        for (name in files)
            printf "%-30s %s  %s\n", name, share("lines", name), share("branches", name) | "LC_ALL=C sort"
    }'
echo "What was not reached is in $1/coverage/missed.txt"
