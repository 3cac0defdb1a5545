#!/bin/bash
# Encodes a long video in chunks under GNU parallel, and joins them without coding them again.
# There is no set -u: macOS's bash 3.2 takes an empty array for an unset one.
set -eo pipefail
export LC_NUMERIC=C

remux='ffmpeg -fflags +genpts -i INPUT -map 0 -c copy mended.mkv'

usage() {
    cat <<EOF
Usage: ${0##*/} [options] INPUT OUTPUT [ffmpeg's output options]

  -t SECONDS   length of a chunk [20]
  -j JOBS      chunks at once on each machine [one per processor]
  -S LOGINS    machines, as for GNU parallel's --sshlogin; each must have INPUT and
               ffmpeg at the same paths as this one
  -w DIR       where finished chunks wait [OUTPUT.chunks]

After an interruption, the same command carries on. Audio and subtitles are copied, unless options
such as -an or -c:a say otherwise. FFMPEG and FFPROBE name the programs, if they are not beside
this script or on the PATH as ffmpeg-fractal and ffprobe-fractal.
EOF
}

say() {
    echo "${0##*/}: $*" >&2
}

die() {
    say "$@"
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

# Usage: probe FILE STREAMS ENTRY [OPTION...]
# Prints the entry's first value.
probe() {
    "$ffprobe" -v error -select_streams "$2" -show_entries "$3" -of default=nw=1:nk=1 "${@:4}" \
        "$1" | sed -n 1p
}

count_packets() {
    local count
    [ ! -s "$1" ] || count=$(probe "$1" v:0 stream=nb_read_packets -count_packets) || true
    [[ $count == [0-9]* ]] || count=0
    echo "$count"
}

# Usage: count_frames OPTION...
# Decodes what the options of ffmpeg select.
count_frames() {
    "$ffmpeg" -nostdin -v error "$@" -c:v wrapped_avframe -f framecrc - |
        awk '!/^#/ { frames++ } END { print frames + 0 }'
}

# Options.

# The encoder's and the scaler's options are taken from ffmpeg's help, so that none is missed.
list_video_options() {
    echo -s -pix_fmt -aspect -q -qscale -vb -force_key_frames -fps_mode -vsync -enc_time_base \
        -autoscale -noautoscale -filter_threads -top
    "$ffmpeg" -hide_banner -h full | awk '
        /AVOptions:$/ { wanted = tolower($0) ~ /^(avcodeccontext|swscaler|fractal.*encoder)/ }
        wanted && $1 ~ /^-/ && $3 ~ /^E..V/ { print $1 }'
}

takes_value() {
    case ${1%%:*} in
    -[adsv]n | -[yn] | -no* | -shortest | -bitexact | -autoscale | -hide_banner | -stats | \
        -xerror | -copyts | -start_at_zero | -benchmark | -report | -copy_unknown | \
        -ignore_unknown) return 1 ;;
    esac
}

# Usage: route OPTION [VALUE]
# An option acts on each chunk's video or on the joined file. At the wrong one, ffmpeg ignores it.
route() {
    case ${1%%:*} in
    -ss | -t | -to | -r | -fpsmax | -frames | -vframes | -fs | -shortest | -pass | -i | -vn | \
        -filter_complex* | -lavfi | -filter_script | -/filter* | -/vf | -copyts | -start_at_zero)
        die "$1 does not work chunk by chunk" ;;
    esac
    case $1 in
    -vf | -filter | -filter:[vV0]*) filters+=,$2 ;;
    -c | -codec | -vcodec | -c:[vV0]* | -codec:[vV0]*)
        [ "$2" = fractal ] || die "$1 $2: the video's codec can only be fractal" ;;
    -map)
        [[ $2 =~ $mappable ]] || die "-map $2: give other streams by type, as in -map 0:a:1"
        maps+=("$@")
        ;;
    -map_metadata) metadata_source=$2 ;;
    -an) wants_audio=false && join_options+=("$1") ;;
    -metadata* | -map_metadata:* | -disposition* | -tag* | -bsf*) join_options+=("$@") ;;
    -*:a | -*:a:* | -acodec | -a[bcfqr] | -sample_fmt | -ch_layout | -channel_layout)
        audio_codec=() && join_options+=("$@") ;;
    -*:s | -*:s:* | -scodec) subtitle_ways=given && join_options+=("$@") ;;
    -v | -loglevel | -strict | -bitexact) encoder_options+=("$@") && join_options+=("$@") ;;
    -*:[vV0]*) encoder_options+=("$@") ;;
    -*)
        if grep -qxF -- "$1" <<<"$video_options"; then
            encoder_options+=("$@")
        else
            join_options+=("$@")
        fi
        ;;
    *) die "$1 is no option, and there can only be one output" ;;
    esac
}

route_all() {
    local mappable='^(-?0:[asdt].*|0|0:0|0:[vV]|0:[vV]:0)$' video_options
    video_options=$(list_video_options | tr ' ' '\n')
    while [ $# != 0 ]; do
        if [[ $1 == -* ]] && takes_value "$1"; then
            [ $# -ge 2 ] || die "$1 needs a value"
            route "$1" "$2"
            shift
        else
            route "$1"
        fi
        shift
    done
}

# Encoding.

# Prints the timestamp and flags of each video packet, and fails if time goes back: two frames
# would then have one timestamp, which is all that a chunk knows them by.
packets() {
    "$ffprobe" -v error -select_streams V:0 -fflags +genpts -show_entries packet=pts,dts,flags \
        -of csv=p=0 "$input" | awk -F , '
            $1 !~ /^-?[0-9]+$/ || $3 ~ /^.D/ { next }
            $3 ~ /^K/ { if (keys++ && $1 + 0 < key) exit 1; key = $1 + 0 }
            $2 != "N/A" { if (stamps++ && $2 + 0 < dts) exit 1; dts = $2 + 0 }
            { print $1 "," $3 }'
}

# Prints a line for each chunk: its first and past-the-last timestamps, its start in seconds, a
# time to seek to, and its packets. Cutting at the frames' own timestamps puts each in one chunk.
plan() {
    local base
    base=$(probe "$input" V:0 stream=time_base)
    [ -n "$base" ] || die "$input has no video"
    packets | sort -n >"$work/packets" ||
        die "the timestamps of $input go back, as in files joined end to end, or cannot be read;" \
            "mend them first: $remux"
    [ -s "$work/packets" ] || die "$input has no frames with timestamps"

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
        END { emit(last + 1) }' "$work/packets"
}

# Usage: each_chunk FILTERS COMMAND...
# Runs the command once for each chunk, followed by the options of ffmpeg that give its frames.
each_chunk() {
    local start end seek seek_options
    while read -r start end _ seek _; do
        seek_options=(-seek_timestamp 1 -noaccurate_seek -ss "$seek")
        [ "$seek" != none ] || seek_options=()
        "${@:2}" -copyts -fflags +genpts "${seek_options[@]}" -i "$input" -map 0:V:0 \
            -vf "trim=start_pts=$start:end_pts=$end$1" -fps_mode passthrough -enc_time_base demux
    done <"$work/plan"
}

# The command writes to standard output, which parallel brings home. The muxer refuses a chunk
# whose frames were all dropped, so after a failure the command looks whether there were any.
# shellcheck disable=SC2016 # the command expands these
print_command() {
    printf '%q ' "$ffmpeg" -nostdin -v error "$@" -c:v fractal -threads 1 "${encoder_options[@]}" \
        -sequence 1 -f frac -
    printf '|| { first=$('
    printf '%q ' "$ffmpeg" -nostdin -v quiet "$@" -frames:v 1 -c:v wrapped_avframe -f framecrc -
    echo ') && ! echo "$first" | grep -q "^[0-9]"; }'
}

# Usage: is_whole CHUNK BYTES
is_whole() {
    [ -f "$1" ] && (($(wc -c <"$1") == $2)) || return
    [ "$2" = 0 ] ||
        "$ffmpeg" -nostdin -v quiet -xerror -err_detect explode -f frac -i "$1" -f null -
}

# parallel trusts its job log, so chunks that were lost or harmed since must be struck from it.
forget_broken_chunks() {
    local line number bytes status signal
    while IFS= read -r line; do
        IFS=$'\t' read -r number _ _ _ _ bytes status signal _ <<<"$line"
        if [ "$number" = Seq ]; then
            printf '%s\n' "$line"
        elif [ "$status $signal" = "0 0" ]; then
            if is_whole "$work/$number.frac" "$bytes"; then
                printf '%s\n' "$line"
            else
                say "chunk $number is missing or damaged, and will be encoded again"
            fi
        fi
    done <"$work/joblog" >"$work/joblog.new"
    mv "$work/joblog.new" "$work/joblog"
}

# Finished chunks hold only for the same input and commands.
check_settings() {
    { cksum <"$input" && cat "$work/commands"; } >"$work/settings.new"
    if [ -s "$work/joblog" ] && ! cmp -s "$work/settings" "$work/settings.new"; then
        die "$work holds chunks of another input or other options: remove it to start again"
    fi
    mv "$work/settings.new" "$work/settings"
}

encode() {
    local log status=0
    [ ! -s "$work/joblog" ] || forget_broken_chunks
    (cd "$work" && parallel --joblog joblog --resume-failed --halt soon,fail=1 \
        --results '{#}.frac' "${parallel_options[@]}" <commands >/dev/null) || status=$?

    # What ffmpeg said, but not of chunks that were rightly empty.
    for log in "$work"/*.frac.err; do
        [ "$status" != 0 ] || [ -s "${log%.err}" ] || continue
        [ ! -s "$log" ] || sed "s/^/$(basename "$log" .err): /" "$log" >&2
    done
    [ "$status" = 0 ] || die "a chunk failed; the same command carries on from there"
}

# Prints a line for each chunk: its file, its frames, the packets planned for it, and its start in
# seconds, which is later than planned if a filter or the decoder dropped its first frames.
survey() {
    local number=0 start planned frames
    while read -r _ _ start _ planned; do
        number=$((number + 1))
        frames=$(count_packets "$work/$number.frac")
        if [ "$frames" != "$planned" ] && [ "$frames" != 0 ]; then
            start=$(probe "$work/$number.frac" v:0 packet=pts_time)
        fi
        echo "$number.frac $frames $planned $start"
    done <"$work/plan"
}

# Usage: total COLUMN [FILE]
total() {
    awk -v column="$1" '{ sum += $column } END { print sum + 0 }' "${@:2}"
}

# A packet is nearly always one frame. Where it is not, or filters add or drop frames, it takes
# decoding to tell whether the chunks were given every frame.
check_chunks() {
    local coded given expected
    awk '$2 != $3 { exit 1 }' "$work/chunks" && return
    coded=$(total 2 "$work/chunks")
    given=$coded
    [ -z "$filters" ] || given=$(each_chunk '' count_frames | total 1)
    expected=$(count_frames -i "$input" -map 0:V:0 -fps_mode passthrough -enc_time_base demux)
    [ "$given" = "$expected" ] ||
        die "the chunks have $given frames, but $input has $expected; they are kept in $work." \
            "An input that seeks badly may do better in another container: $remux"
    [ "$coded" != 0 ] || die "there are no frames to encode"
    [ "$coded" = "$given" ] || say "the filters turned $given frames into $coded"
}

# Joining.

# Usage: join_chunks SURVEY [OPTION...] OUTPUT
# The concat demuxer starts at 0, so the video's lag behind the input's start is put back. Without
# -copyts, ffmpeg would close gaps in the audio that the video keeps.
join_chunks() {
    local origin lag
    origin=$(probe "$input" V:0 format=start_time)
    lag=$(awk -v origin="$origin" '$2 { printf "%.6f", $4 - origin; exit }' "$1")
    awk '$2 && files++ { printf "duration %.6f\n", $4 - previous }
         $2 { print "file " $1; previous = $4 }' "$1" >"$work/list"
    "$ffmpeg" -nostdin -v error -y -copyts -start_at_zero -i "$input" \
        -itsoffset "$lag" -f concat -i "$work/list" -map 1:v "${maps[@]}" -map -0:V:0 \
        -map_metadata "$metadata_source" -c:v copy "${audio_codec[@]}" "${subtitle_codec[@]}" \
        "${video_tags[@]}" "${join_options[@]}" "${@:2}"
}

# Usage: leave_out STREAMS DESCRIPTION
leave_out() {
    [ -z "$(probe "$input" "$1" stream=index)" ] || say "warning: left out: $2"
}

# Everything that the output can hold, unless -map has chosen.
choose_streams() {
    local tag value defaults=()
    for tag in language title; do
        value=$(probe "$input" V:0 "stream_tags=$tag")
        [ -z "$value" ] || video_tags+=(-metadata:s:v:0 "$tag=$value")
    done

    if [ ${#maps[@]} != 0 ] && [[ ${maps[1]} != -* ]]; then
        [ "$subtitle_ways" = given ] || subtitle_ways='copy default mov_text'
        return
    fi
    leave_out v:1 "all video streams but one, and any cover picture"
    leave_out d "data streams, which -map can add"
    if [[ $output == *.frac ]]; then
        ! $wants_audio || leave_out a "audio, which a .frac file cannot hold"
    else
        defaults=(-map '0:a?')
    fi
    defaults+=(-map '0:s?')
    if [[ $output == *.mkv ]]; then
        defaults+=(-map '0:t?')
    else
        leave_out t "attachments, which only Matroska holds"
    fi
    maps=("${defaults[@]}" "${maps[@]}")
}

# Codes and joins one frame, so that what ffmpeg refuses shows before the long work and not after.
# This also finds how the output can take the subtitles.
rehearse() {
    local way log=$work/trial.log
    "$ffmpeg" -nostdin -v error -y -i "$input" -map 0:V:0 -frames:v 1 -vf "null$filters" \
        -c:v fractal "${encoder_options[@]}" -sequence 1 -f frac "$work/trial.frac" ||
        die "the video cannot be encoded with these options"
    echo "trial.frac 1 1 0" >"$work/trial.survey"

    for way in $subtitle_ways; do
        case $way in
        copy | mov_text) subtitle_codec=(-c:s "$way") ;;
        drop) subtitle_codec=(-sn) ;;
        *) subtitle_codec=() ;;
        esac
        join_chunks "$work/trial.survey" -v warning -t 1 "$work/trial.out.${output##*.}" \
            2>"$log" || continue
        grep 'has not been used' "$log" >&2 || true
        [ "$way" != drop ] || leave_out s "subtitles, which ${output##*/} cannot hold"
        return
    done
    cat "$log" >&2
    die "${output##*/} cannot be written with these streams and options"
}

check_output() {
    local expected found
    expected=$(total 2 "$work/chunks")
    found=$(count_packets "$output")
    [ "$found" = "$expected" ] ||
        die "only $found of $expected frames could be read back; the chunks are kept in $work"
}

# By name, since the output or anything else may have been put there too.
remove_work() {
    (cd "$work" && awk '{ print $1, $1 ".err", $1 ".seq" }' chunks | xargs rm -f &&
        rm -f trial.{frac,log,survey} trial.out.* packets commands settings joblog list chunks plan)
    rmdir "$work" 2>/dev/null || true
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

ffmpeg=${FFMPEG:-$(find_program ffmpeg)}
ffprobe=${FFPROBE:-$(find_program ffprobe)}
[[ $ffmpeg != */* ]] || ffmpeg=$(absolute "$ffmpeg")

filters=
wants_audio=true
metadata_source=0
subtitle_ways='copy default mov_text drop'
audio_codec=(-c:a copy)
encoder_options=() join_options=() maps=() subtitle_codec=() video_tags=()
route_all "$@"

positive='^[0-9]*\.?[0-9]+$'
[[ $seconds =~ $positive && $seconds == *[1-9]* ]] || die "-t needs a positive number"
[ -f "$input" ] || die "$input: no such file"
[ ! -e "$output" ] || die "$output exists already"
[ -d "$(dirname "$output")" ] || [ "$(dirname "$output")" = "$work" ] ||
    die "$(dirname "$output"): no such directory"
[ -e "$work/plan" ] || [ -z "$(ls -A "$work" 2>/dev/null)" ] || die "$work holds other files"
command -v parallel >/dev/null || die "GNU parallel is not installed"

mkdir -p "$work"
plan >"$work/plan"
each_chunk "$filters" print_command >"$work/commands"
check_settings
choose_streams
rehearse
encode
survey >"$work/chunks"
check_chunks
trap 'rm -f "$output"' EXIT
join_chunks "$work/chunks" "$output"
check_output
trap - EXIT
remove_work
