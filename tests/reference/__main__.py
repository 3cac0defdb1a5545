"""Prints the MD5 of each frame of .frac files, as FFmpeg's framemd5 takes it."""

import argparse
import hashlib
import sys
from pathlib import Path

from .container import packets
from .conventions import Invalid
from .decoder import Decoder


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m tests.reference", description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE",
                        help="with several, each line starts with the file's name")
    paths = parser.parse_args().files
    failed = False
    for path in paths:
        label = f"{path.name} " if len(paths) > 1 else ""
        decoder = Decoder()
        try:
            for packet in packets(path.read_bytes()):
                print(label + hashlib.md5(decoder.decode(packet)).hexdigest(), flush=True)
        except (Invalid, OSError) as error:
            print(f"{path}: {error}", file=sys.stderr)
            failed = True
    sys.exit(failed)


if __name__ == "__main__":
    main()
