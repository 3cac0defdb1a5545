#!/bin/bash
# The decoder in tests/reference/, which follows doc/format.md, against the conformance streams.
. "$(dirname "$0")/../lib.sh"

tables_are_current() {
    "$top/tools/train/tables.sh" "$1" | cmp - "$top/doc/$2"
}
check "the tables of version 1 are the decoder's" tables_are_current 1 format-tables.txt
check "the tables of version 2 are the decoder's" tables_are_current 2 format-tables-v2.txt
check "the tables of version 3 are the decoder's" tables_are_current 3 format-tables-v3.txt

decodes_all() {
    PYTHONPATH=$top python3 -B -m tests.reference --jobs "${JOBS:-1}" "$top"/fate-suite-refs/*.frac \
        >"$scratch/decoded"
}
check "the specification finds no fault in any stream" decodes_all

decodes_as_specified() {
    equal "$(awk -v name="${1##*/}" '$1 == name { print $2 }' "$scratch/decoded")" \
        "$(awk '!/^#/ { print $NF }' "${1%.frac}.framemd5")"
}
for stream in "$top"/fate-suite-refs/*.frac; do
    check "the specification decodes ${stream##*/}" decodes_as_specified "$stream"
done

decodes_overviews() {
    generate testsrc2=s=256x128 1 -overviews 2 a.frac
    equal "$(PYTHONPATH=$top python3 -B -m tests.reference --overviews a.frac)" \
        "$(pictures -zoom 1/8 -i a.frac && pictures -zoom 1/32 -i a.frac)"
}
check "its overviews are the decoder's small sizes" decodes_overviews

# Metadata that changes between key packets, and counters with an origin.
decodes_metadata() {
    "$top/tests/tagged-png.py" icc >im1.png
    "$top/tests/tagged-png.py" text >im2.png
    "$top/tests/tagged-png.py" text | tee im3.png im4.png >im5.png
    ffmpeg -i im%d.png -g 3 "$@" a.frac
    equal "$(PYTHONPATH=$top python3 -B -m tests.reference a.frac)" "$(pictures -i a.frac)"
}
check "it decodes inter packets with metadata" decodes_metadata
check "it does without checksums" decodes_metadata -crc 0
check "it decodes show packets with metadata" decodes_metadata -cube 4
check "it does without checksums too" decodes_metadata -cube 4 -crc 0
