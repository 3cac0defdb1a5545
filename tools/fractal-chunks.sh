#!/bin/bash
# Encodes a long video in chunks under GNU parallel, and joins them without coding them again.
set -euo pipefail
export LC_NUMERIC=C

usage() {
    cat <<EOF
Usage: ${0##*/} [options] INPUT OUTPUT [encoder options]

  -t SECONDS   length of a chunk [20]
  -j JOBS      chunks at once on each machine [one per processor]
  -S LOGINS    machines, as for GNU parallel's --sshlogin; each must have INPUT and
               ffmpeg at the same paths as this one
  -w DIR       where finished chunks wait [OUTPUT.chunks]

After an interruption, the same command carries on. Audio is copied. FFMPEG and FFPROBE name the
programs, if they are not beside this script or on the PATH as ffmpeg-fractal and ffprobe-fractal.
EOF
}

die() {
    echo "${0##*/}: $*" >&2
    exit 1
}

absolute() {
    if [[ $1 == /* ]]; then echo "$1"; else echo "$PWD/$1"; fi
}

find_program() {
    local here
    here=$(cd "$(dirname "$0")" && pwd)
    command -v "$here/$1-fractal" || command -v "$here/../build/$1" || command -v "$1-fractal" ||
        command -v "$1" || die "cannot find $1"
}

# Prints a line for each chunk: its first and past-the-last timestamps, its start in seconds, a
# time to seek to, and its frames. Cutting at the frames' own timestamps puts each in one chunk.
plan() {
    local base
    base=$("$ffprobe" -v error -select_streams V:0 -show_entries stream=time_base \
        -of default=nw=1:nk=1 "$input" | sed -n 1p)
    [ -n "$base" ] || die "$input has no video"

    "$ffprobe" -v error -select_streams V:0 -fflags +genpts -show_entries packet=pts,flags \
        -of csv=p=0 "$input" | grep -E '^-?[0-9]+,.[^D]' | sort -n |
        awk -F , -v base="$base" -v seconds="$seconds" '
            function emit(end) {
                printf "%.0f %.0f %.6f %s %d\n", start, end, start * tick, seek, frames
                start = end
                frames = 0
            }
            BEGIN { split(base, q, "/"); tick = q[1] / q[2] }
            NR == 1 { start = $1; seek = key = older_key = "none" }
            NR > 1 && $2 ~ /^K/ { older_key = key; key = sprintf("%.6f", $1 * tick) }
            # One key frame further back than needed, for containers that seek loosely.
            ($1 - start) * tick >= seconds { emit($1); seek = older_key }
            { last = $1; frames++ }
            END { if (NR) emit(last + 1) }' || die "$input has no frames with timestamps"
}

# Prints a command for each chunk. It writes to standard output, which parallel brings home.
commands() {
    local start end seek seek_options
    while read -r start end _ seek _; do
        seek_options=(-seek_timestamp 1 -noaccurate_seek -ss "$seek")
        [ "$seek" != none ] || seek_options=()
        printf '%q ' "$ffmpeg" -nostdin -v error -copyts -fflags +genpts "${seek_options[@]}" \
            -i "$input" -map 0:V:0 -vf "trim=start_pts=$start:end_pts=$end$filters" \
            -fps_mode passthrough -enc_time_base demux -c:v fractal -threads 1 \
            "${encoder_options[@]}" -sequence 1 -f frac -
        echo
    done <"$work/plan"
}

# parallel's job log says which chunks are whole. It holds only for the same input and commands.
encode() {
    commands >"$work/commands"
    { wc -c <"$input" && cat "$work/commands"; } >"$work/settings.new"
    if [ -s "$work/joblog" ] && ! cmp -s "$work/settings" "$work/settings.new"; then
        die "$work holds chunks of another input or other options: remove it to start again"
    fi
    mv "$work/settings.new" "$work/settings"

    (cd "$work" && parallel --joblog joblog --resume-failed --halt soon,fail=1 \
        --results '{#}.frac' "${parallel_options[@]}" <commands >/dev/null) ||
        die "a chunk failed; the same command carries on from there"
}

# Filters may add or drop frames, so with them there is nothing to compare.
check_frame_counts() {
    local chunk=0 expected found
    [ -z "$filters" ] || return 0
    while read -r _ _ _ _ expected; do
        chunk=$((chunk + 1))
        found=$("$ffprobe" -v error -show_entries stream=nb_frames -of default=nw=1:nk=1 \
            "$work/$chunk.frac")
        [ "$found" = "$expected" ] ||
            echo "warning: chunk $chunk has $found frames, the input $expected packets" >&2
    done <"$work/plan"
}

# The concat demuxer starts at 0, so the video's lag behind the input's start is put back.
join_chunks() {
    local input_start lag audio=(-map '1:a?')
    input_start=$("$ffprobe" -v error -show_entries format=start_time -of csv=p=0 "$input")
    lag=$(awk -v start="$input_start" '{ printf "%.6f", $3 - start; exit }' "$work/plan")
    [[ $output != *.frac ]] || audio=()

    awk 'NR > 1 { printf "duration %.6f\n", $3 - previous }
         { print "file " NR ".frac"; previous = $3 }' "$work/plan" >"$work/list"
    "$ffmpeg" -nostdin -v error -y -itsoffset "$lag" -f concat -i "$work/list" -i "$input" \
        -map 0:v "${audio[@]}" -map_metadata 1 -c copy "$output"
}

seconds=20
work=
parallel_options=()
while getopts t:j:S:w:h option; do
    case $option in
    t) seconds=$OPTARG ;;
    j) parallel_options+=(--jobs "$OPTARG") ;;
    S) parallel_options+=(--sshlogin "$OPTARG") ;;
    w) work=$OPTARG ;;
    h) usage && exit ;;
    *) usage >&2 && exit 2 ;;
    esac
done
shift $((OPTIND - 1))
[ $# -ge 2 ] || { usage >&2 && exit 2; }

input=$(absolute "$1")
output=$(absolute "$2")
work=$(absolute "${work:-$output.chunks}")
shift 2

filters=
encoder_options=()
while [ $# != 0 ]; do
    case $1 in
    -vf | -filter:v) filters+=,${2:?needs a filter} && shift ;;
    -ss | -t | -to | -r | -frames:v | -vframes | -pass | -filter_complex | -lavfi)
        die "$1 does not work chunk by chunk" ;;
    *) encoder_options+=("$1") ;;
    esac
    shift
done

[[ $seconds =~ ^[0-9]*\.?[0-9]+$ && $seconds =~ [1-9] ]] || die "-t needs a positive number"
[ -f "$input" ] || die "$input: no such file"
[ ! -e "$output" ] || die "$output exists already"
[ -e "$work/plan" ] || [ -z "$(ls -A "$work" 2>/dev/null)" ] || die "$work holds other files"
command -v parallel >/dev/null || die "GNU parallel is not installed"
ffmpeg=${FFMPEG:-$(find_program ffmpeg)}
ffprobe=${FFPROBE:-$(find_program ffprobe)}
[[ $ffmpeg != */* ]] || ffmpeg=$(absolute "$ffmpeg")

mkdir -p "$work"
plan >"$work/plan"
encode
check_frame_counts
trap 'rm -f "$output"' EXIT
join_chunks
trap - EXIT
rm -r "$work"
