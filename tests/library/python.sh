#!/bin/bash
# The Python package, installed in each way that pip has, without the network.
. "$(dirname "$0")/common.sh"

python=$(find_python)
checkout="$scratch/a checkout"

pip() {
    "$python" -m pip "$1" -q --no-index --no-deps --no-build-isolation --no-cache-dir "${@:2}"
}

# Usage: installs SITE WHAT
# The package must then code a picture, and have its licence.
installs() {
    pip install --target "$1" "$2"
    PYTHONPATH=$1 "$python" -c 'import fractal_codec as f, numpy
ramp = numpy.arange(64, dtype="u1").reshape(8, 8)
assert (f.read(f.encode(ramp, lossless=True)) == ramp).all()'
    test -e "$1/fractal_codec/py.typed"
    cmp "$(find "$1" -name LICENSE)" "$top/LICENSE"
}

from_git() {
    mkdir "$checkout"
    cp -RP "$top"/{python,libfractal,libavcodec,LICENSE} "$checkout"
    git -C "$checkout" init -q
    git -C "$checkout" add .
    git -C "$checkout" -c user.name=test -c user.email=test@example.org commit -qm test
    CFLAGS=-O0 installs site "git+file://${checkout// /%20}#subdirectory=python"
}
check "pip installs it from a git URL" from_git

# pip builds a wheel of an sdist to install it, so this tries both.
from_sdist() {
    (cd "$checkout/python" && "$python" -c 'import sys, setuptools.build_meta as backend
backend.build_sdist(sys.argv[1])' "$OLDPWD")
    rm -rf "$checkout"
    CFLAGS=-O1 pip wheel ./*.tar.gz
    installs "$scratch/site" ./*.whl
}
check "an sdist gives a wheel, which installs, with the checkout gone" from_sdist

# Usage: run_tests FILE CLASS
run_tests() {
    FRACTAL_REFS=$refs PYTHONPATH=$scratch/site "$python" -B "$top/tests/library/$1" "$2"
}

# Usage: reads CLASS
reads() {
    generate testsrc2=s=64x40:r=10 5 -metadata title=Tést clip.frac
    ffmpeg -display_rotation 90 -i clip.frac -frames:v 1 -c copy turned.frac
    ffmpeg -i turned.frac -c copy -metadata transparency=none -metadata dpi=high -metadata exif=no \
        -metadata icc_profile=none -metadata 'XML:com.adobe.xmp=<a tiff:Orientation="6"/>' texts.frac
    "$top/tests/tagged-png.py" icc >tagged.png
    ffmpeg -i tagged.png tagged.frac
    "$top/tests/large-group.py" >large-group.frac
    run_tests package_test.py "$1"
}
check "it reads arrays, and passes every conformance stream" reads Arrays
check "Pillow opens .frac files" reads Pillow
check "it writes arrays and stacks" run_tests writing_test.py Arrays
check "Pillow saves .frac files" run_tests writing_test.py Pillow
