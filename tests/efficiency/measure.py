"""Coding the material at several qualities."""
from __future__ import annotations

import math
import struct
import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.curves import Curve, Point

from .material import MATERIAL

CRFS = 38, 30, 22  # by rising quality


@cache
def source(name: str) -> tuple[bytes, str]:
    """The samples, and their size as FFmpeg writes it."""
    frames = list(MATERIAL[name][0]())
    return (b"".join(frame.raw(MATERIAL[name][1]) for frame in frames),
            f"{frames[0].width}x{frames[0].height}")


def psnr(a: bytes, b: bytes, pixel_format: str) -> float:
    """Over all samples. Equal pictures count as one sample off by one."""
    layout, peak = (f"<{len(a) // 2}H", 4095) if "12" in pixel_format else (f"{len(a)}B", 255)
    ours, theirs = struct.unpack(layout, a), struct.unpack(layout, b)
    return 20 * math.log10(peak * math.sqrt(len(ours)) / max(math.dist(ours, theirs), 1))


def point(ffmpeg: Path, name: str, options: list[str]) -> Point:
    """The size is that of the packets, so that no container has a part in it."""
    def run(*arguments: str, given: bytes = b"") -> bytes:
        return subprocess.run([ffmpeg, "-v", "error", "-xerror", *arguments], input=given,
                              stdout=subprocess.PIPE, check=True).stdout

    samples, size = source(name)
    pixel_format = MATERIAL[name][1]
    with TemporaryDirectory() as work:
        run("-f", "rawvideo", "-pixel_format", pixel_format, "-video_size", size, "-i", "-",
            "-c:v", "fractal", "-tune", "psnr", *options, f"{work}/a.nut", given=samples)
        decoded = run("-i", f"{work}/a.nut", "-c", "copy", "-f", "rawvideo", f"{work}/packets",
                      "-fps_mode", "passthrough", "-f", "rawvideo", "-")
        return Point(round(psnr(samples, decoded, pixel_format), 3),
                     Path(work, "packets").stat().st_size, encode=0, decode=0)


@cache
def curve(ffmpeg: Path, case: str) -> Curve:
    """A case is the name of some material, and then the encoder's options."""
    name, *options = case.split()
    return sorted(point(ffmpeg, name, [*options, "-crf", str(crf)]) for crf in CRFS)
