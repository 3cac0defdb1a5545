"""Prints the MD5 of each frame of .frac files, as FFmpeg's framemd5 takes it."""

from __future__ import annotations

import argparse
import hashlib
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from .container import packets
from .conventions import Invalid
from .decoder import Decoder


def checksums(path: Path) -> tuple[list[str], str | None]:
    """Those of the frames that decode, and the error that stopped the rest."""
    decoder, found = Decoder(), []
    try:
        for packet in packets(path.read_bytes()):
            found.append(hashlib.md5(decoder.decode(packet)).hexdigest())
    except (Invalid, OSError) as error:
        return found, str(error)
    return found, None


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m tests.reference", description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE",
                        help="with several, each line starts with the file's name")
    parser.add_argument("-j", "--jobs", type=int, default=1, metavar="N",
                        help="decode N files at a time")
    arguments = parser.parse_args()
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    paths, failed = arguments.files, False
    with ProcessPoolExecutor(arguments.jobs) as pool:
        results = pool.map(checksums, paths) if arguments.jobs > 1 else map(checksums, paths)
        for path, (found, error) in zip(paths, results):
            label = f"{path.name} " if len(paths) > 1 else ""
            print("".join(f"{label}{checksum}\n" for checksum in found), end="", flush=True)
            if error:
                print(f"{path}: {error}", file=sys.stderr)
                failed = True
    sys.exit(failed)


if __name__ == "__main__":
    main()
