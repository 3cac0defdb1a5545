"""Measure the fractal codec beside its peers, on any folder of media, and print Markdown."""
from __future__ import annotations

import argparse
import platform
import re
import shutil
import sys
import tempfile
from pathlib import Path

from .encoders import PRESETS
from .ffmpeg import Failure, FFmpeg
from .lab import Lab
from .media import MIN_SIDE, survey
from .parts import PARTS, Bench

METHOD = """\
Unless a part names another measure, ratios are taken at equal PSNR with `-tune psnr`. All are
taken over the range that both curves cover, as a geometric mean over the files; below 1 is better.
Stills and clips are coded as 8-bit 4:2:0, unless a part says RGB. PSNR and XPSNR are
(6 Y + U + V) / 8, or Y alone if there is no colour. Times are CPU time with one codec thread."""


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_arguments() -> argparse.Namespace:
    listing = "\n".join(f"  {name:9}{part.__doc__}" for name, part in PARTS.items())
    parser = argparse.ArgumentParser("bench", description=__doc__, epilog=f"parts:\n{listing}",
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="what to measure (default: all)")
    add("--media", type=Path, required=True, metavar="DIR", help="searched with its subfolders")
    add("--build", type=Path, default=Path("build"), metavar="DIR", help="the build to measure")
    add("--peers", default="ffmpeg", metavar="FFMPEG", help="the ffmpeg that has the peers")
    add("--svg", type=Path, metavar="DIR", help="where the curves go (default: BUILD/bench)")
    add("--preset", choices=PRESETS, default="medium", metavar="NAME", help="ours (medium)")
    add("--limit", type=positive, metavar="N", help="only the first N files of each kind")
    add("--frames", type=positive, default=48, metavar="N", help="only the first N frames (48)")
    add("--crop", type=positive, metavar="N", help="only the middle N by N pixels")
    add("--runs", type=positive, default=1, metavar="N", help="time the best of N runs (1)")
    arguments = parser.parse_args()
    for name in set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part '{name}': choose from {', '.join(PARTS)}")
    if arguments.crop and arguments.crop < MIN_SIDE:
        parser.error(f"--crop must be at least {MIN_SIDE}")
    return arguments


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    models = re.findall(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else []
    return str(models[0]) if models else platform.machine()


def print_setting(bench: Bench) -> None:
    lab = bench.lab
    cropped = f", cropped to {lab.side} pixels a side" if lab.side else ""
    print(f"# Benchmark\n\n{METHOD}\n\n- Processor: {processor()}")
    print(f"- Ours: FFmpeg {lab.ours.version()}, `-preset {bench.preset}`")
    print(f"- Peers: FFmpeg {lab.system.version()}" if lab.system else "- Peers: none")
    print(f"- Of each file: at most {lab.frames} frames{cropped}")
    for kind, media in bench.media.items():
        print(f"- {kind.value.capitalize()}: {', '.join(medium.name for medium in media)}")


def report(arguments: argparse.Namespace, work: Path) -> None:
    system = shutil.which(arguments.peers)
    lab = Lab(FFmpeg(str(arguments.build.resolve() / "ffmpeg")), FFmpeg(system) if system else None,
              work, arguments.frames, arguments.crop, arguments.runs)
    media = {kind: found[:arguments.limit]
             for kind, found in survey(lab.reader, arguments.media).items() if found}
    if not media:
        raise Failure(f"there are no pictures or videos in {arguments.media}")
    bench = Bench(lab, media, arguments.preset, arguments.svg or arguments.build / "bench")
    print_setting(bench)
    for name in arguments.parts or PARTS:
        print(f"\n## {name.capitalize()}\n\n{PARTS[name].__doc__}\n", flush=True)
        PARTS[name](bench)
    if lab.notes:
        print("\n## Notes\n", *(f"- {note}" for note in lab.notes), sep="\n")


def main() -> None:
    arguments = parse_arguments()
    try:
        with tempfile.TemporaryDirectory() as work:
            report(arguments, Path(work))
    except (Failure, OSError) as error:
        sys.exit(f"bench: {error}")


if __name__ == "__main__":
    main()
