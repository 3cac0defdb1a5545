"""Usage: encoder_timing.py BUILD FILE.frac...

Prints the processor time that FFmpeg and libfractal take to encode each file's frames on one
thread, as yuv420p. Starting a program and reading the raw frames are left out.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from timing import processor_time

RUNS = 7
PRESETS = ("ultrafast", "medium")


def size_of(build: str, file: str) -> str:
    lines = subprocess.check_output([f"{build}/lib/fractaldec", file], text=True).splitlines()
    facts = dict(line.split("=", 1) for line in lines)
    return f"{facts['width']}x{facts['height']}"


def compare(build: str, file: str, preset: str, folder: str) -> tuple[float, float]:
    ffmpeg = [f"{build}/ffmpeg", "-nostdin", "-y", "-v", "error"]
    raw, theirs, ours = (f"{folder}/{name}" for name in ("in.yuv", "theirs.frac", "ours.frac"))
    size = size_of(build, file)
    subprocess.run([*ffmpeg, "-i", file, "-pix_fmt", "yuv420p", raw], check=True)
    commands = [
        [*ffmpeg, "-s", size, "-i", raw, "-f", "null", "-"],
        [*ffmpeg, "-s", size, "-i", raw, "-threads", "1", "-preset", preset, theirs],
        ["sh", "-c", 'exec cat <"$1" >/dev/null', "sh", raw],
        ["sh", "-c", 'exec "$1" "$2" yuv420p "$3" <"$4" >"$5"', "sh",
         f"{build}/lib/encode", size, f"preset={preset}", raw, ours],
    ]
    # In turns, so that a busy spell of the machine does not fall on one of them.
    runs = [[processor_time(command) for command in commands] for _ in range(RUNS)]
    if Path(ours).read_bytes() != Path(theirs).read_bytes():
        sys.exit(f"{file}: the two encoders wrote different bytes")
    ffmpeg_idle, in_ffmpeg, library_idle, in_library = (min(column) for column in zip(*runs))
    return in_ffmpeg - ffmpeg_idle, in_library - library_idle


def main(build: str, *files: str) -> None:
    print("| File | Preset | FFmpeg, ms | libfractal |\n|---|---|---|---|")
    for file in files:
        for preset in PRESETS:
            with tempfile.TemporaryDirectory() as folder:
                ffmpeg, library = compare(build, file, preset, folder)
            print(f"| {Path(file).name} | {preset} | {1000 * ffmpeg:.0f} "
                  f"| {library / ffmpeg:.2f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
