"""Prints the MD5 of each frame of .frac files, as FFmpeg's framemd5 takes it."""

from __future__ import annotations

import argparse
import hashlib
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from .container import packets
from .conventions import Invalid
from .decoder import Decoder
from .index import overviews


def checksums(of_overviews: bool, path: Path) -> tuple[list[str], str | None]:
    """Those of the frames that decode, and the error that stopped the rest."""
    decoder, found = Decoder(), []
    try:
        for packet in packets(path.read_bytes()):
            small = [Decoder().decode(overview) for overview in overviews(packet)]
            frames = small if of_overviews else [decoder.decode(packet)]
            found += [hashlib.md5(frame).hexdigest() for frame in frames]
    except (Invalid, OSError) as error:
        return found, str(error)
    return found, None


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m tests.reference", description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE",
                        help="with several, each line starts with the file's name")
    parser.add_argument("-j", "--jobs", type=int, default=1, metavar="N",
                        help="decode N files at a time")
    parser.add_argument("--overviews", action="store_true",
                        help="print those of each frame's overviews instead, the largest first")
    arguments = parser.parse_args()
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    paths, failed = arguments.files, False
    decode = partial(checksums, arguments.overviews)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        results = pool.map(decode, paths) if arguments.jobs > 1 else map(decode, paths)
        for path, (found, error) in zip(paths, results):
            label = f"{path.name} " if len(paths) > 1 else ""
            print("".join(f"{label}{checksum}\n" for checksum in found), end="", flush=True)
            if error:
                print(f"{path}: {error}", file=sys.stderr)
                failed = True
    sys.exit(failed)


if __name__ == "__main__":
    main()
