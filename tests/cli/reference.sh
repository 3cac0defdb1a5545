#!/bin/bash
# The decoder in tests/reference/, which follows doc/format.md, against the conformance streams.
. "$(dirname "$0")/../lib.sh"

decodes_as_specified() {
    PYTHONPATH=$top python3 -B -m tests.reference "$1" >decoded
    equal "$(cat decoded)" "$(awk '!/^#/ { print $NF }' "${1%.frac}.framemd5")"
}
for stream in "$top"/fate-suite-refs/*.frac; do
    check "the specification decodes ${stream##*/}" decodes_as_specified "$stream"
done
