#!/bin/sh
# Checks that each folder of the codec depends only on those before it: see doc/architecture.md.
set -eu
cd "$(dirname "$0")/../libavcodec/fractal"

status=0

# Usage: forbid WHAT PATTERN PATH...
forbid() {
    what=$1 pattern=$2
    shift 2
    if grep -rnE --include='*.[ch]' "$pattern" "$@"; then
        echo "These lines may not use $what"
        status=1
    fi
}

later='bytes\.|pages\.|team\.|syntax/|recon/|exact/|zoom/|decoder\.|lavu/|enc/|x86/|simd128/|lavc/|$'
for part in port.h 'bytes.?' 'pages.?' 'team.?' syntax recon exact zoom 'decoder.?' lavu enc x86 simd128; do
    [ "$part" = port.h ] || later=${later#*|}
    # shellcheck disable=SC2086 # a part may be a pattern
    forbid 'a later folder' "#include \"libavcodec/fractal/($later)" $part
done
forbid 'libav* but through port.h' '#include "libav(util/|format/|codec/[^/]*")|AVFrame' \
    bytes.? pages.? team.? syntax recon exact zoom decoder.? x86 simd128
forbid AVCodecContext 'AVCodecContext|avcodec\.h' port.h bytes.? pages.? team.? syntax recon exact zoom decoder.? \
    lavu enc x86 simd128
exit $status
