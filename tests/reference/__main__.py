"""Prints the MD5 of each frame of a .frac file, as FFmpeg's framemd5 takes it."""

import argparse
import hashlib
import sys
from pathlib import Path

from .container import packets
from .conventions import Invalid
from .decoder import Decoder


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m tests.reference", description=__doc__)
    parser.add_argument("file", type=Path)
    path = parser.parse_args().file
    decoder = Decoder()
    try:
        for packet in packets(path.read_bytes()):
            print(hashlib.md5(decoder.decode(packet)).hexdigest())
    except (Invalid, OSError) as error:
        sys.exit(f"{path}: {error}")


if __name__ == "__main__":
    main()
