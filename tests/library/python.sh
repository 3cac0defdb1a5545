#!/bin/bash
# The Python package, installed by pip from the checkout, without the network.
. "$(dirname "$0")/common.sh"

# The first that has numpy and Pillow: Debian's packages serve only its own.
for python in python3 /usr/bin/python3; do
    ! "$python" -c 'import numpy, PIL, wheel' 2>/dev/null || break
done

installs() {
    mkdir checkout
    cp -R "$top/python" checkout
    ln -s "$top/libfractal" "$top/libavcodec" checkout
    BUILD=$build "$python" -m pip install -q --no-index --no-deps --no-build-isolation \
        --target "$scratch/site" checkout/python
    test -e "$scratch/site/fractal_codec/py.typed"
}
check "pip installs it" installs

# Usage: package_test CLASS
package_test() {
    generate testsrc2=s=64x40:r=10 5 -metadata title=Tést clip.frac
    ffmpeg -display_rotation 90 -i clip.frac -frames:v 1 -c copy turned.frac
    "$top/tests/tagged-png.py" icc >tagged.png
    ffmpeg -i tagged.png tagged.frac
    FRACTAL_REFS=$refs PYTHONPATH=$scratch/site "$python" -B "$top/tests/library/package_test.py" "$1"
}
check "it reads arrays, and passes every conformance stream" package_test Arrays
check "Pillow opens .frac files" package_test Pillow
