#!/bin/sh
# Usage: sources.sh c|shell|python
# Lists our files in one language, from the top of the repository.
set -eu
cd "$(dirname "$0")/.."

case $1 in
c) pattern='*.[ch]' ;;
python) pattern='*.py' ;;
shell) pattern='*.sh' && printf '%s\n' configure .ci/run ;;
esac
find desktop doc fftools libavcodec libavformat libfractal python scripts tests tools \
    -name build -prune -o -type f -name "$pattern" -print |
    sort
