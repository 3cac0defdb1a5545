#!/bin/bash
# Usage: coverage.sh BUILD STREAMS
# Shows how many of the decoder's lines the .frac files in STREAMS reach, in plain C.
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

# A line counts as reached if any object that holds it reaches it.
# shellcheck disable=SC2086 # GCOV may be a command with arguments
find coverage -name "*.gcda" -exec ${GCOV:-gcov} --stdout {} + | awk -F : '
    $3 == "Source" { file = $4; ours = sub(/.*libavcodec\/fractal\//, "", file) }
    ours && $2 + 0 > 0 && $1 !~ /-$/ {
        key = file ":" $2 + 0
        if (!(key in text)) { text[key] = $0; lines[file]++; lines["total"]++ }
        if ($1 !~ /#/ && !reached[key]++) { hits[file]++; hits["total"]++ }
    }
    END {
        for (key in text) {
            sub(/^[^:]*:[^:]*:/, "", text[key])
            if (!reached[key])
                print key ":" text[key] | "sort -t : -k 1,1 -k 2n >coverage/missed.txt"
        }
        for (file in lines)
            printf "%-24s %5.1f%% of %4d lines\n", file == "total" ? "(all)" : file,
                100 * hits[file] / lines[file], lines[file] | "LC_ALL=C sort"
    }'
echo "The lines not reached are in $1/coverage/missed.txt"
