#!/bin/bash
# Usage: tables.sh VERSION
# Prints the trained tables of a version as doc/ has them.
set -euo pipefail
cd "$(dirname "$0")/../../libavcodec/fractal"

echo "# The trained tables of the fractal stream, version $1. format.md says what they mean."
echo "# A line in square brackets starts a section, and a word names the numbers after it."
sed -nE 's|.*\{ /\* (.*), (.*) \*/|\n[priors \1 \2]|p; s|^ */\* (\w+) \*/$|\1|p; /^ +-?[0-9]/{s/^ {8}//; s/,//gp}' "syntax/priors_v$1.c"
sed -nE 's|.*\{ /\* (.*) \*/|\n[filters \1]|p; /^ +\{ *-?[0-9]/{s/^ +\{//; s/ \},//; s/,/ /gp}' "recon/filter/filters_v$1.c"
if [ "$1" -ge 3 ]; then
    printf '\n[neural]\n'
    sed -nE 's|^ */\* (\w+) \*/$|\1|p; /^ +(\{ +)?-?[0-9]/{s/[{},]//g; s/ +/ /g; s/^ | $//gp}' recon/filter/neural_weights.c
fi
