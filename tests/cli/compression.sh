#!/bin/sh
# Size at equal quality: as recorded, and smaller with maps and slower presets.
top=$(dirname "$0")/../..
PYTHONPATH=$top/tests exec python3 -B -m efficiency check "${BUILD:-$top/build}/ffmpeg"
