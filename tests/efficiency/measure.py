"""Coding the material at several qualities."""
from __future__ import annotations

import math
import re
import struct
import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from bench.curves import Curve, Point

from .material import MATERIAL

CRFS = 38, 30, 22  # by rising quality
MAX_SSIM = 99.0  # stands for a perfect copy

Measure = Literal["PSNR", "SSIM"]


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


def ssim(ffmpeg: Path, form: list[str], a: Path, b: Path) -> float:
    """In dB, over all planes, by FFmpeg's filter."""
    log = subprocess.run([ffmpeg, "-nostdin", *form, "-i", a, *form, "-i", b, "-lavfi", "ssim",
                          "-f", "null", "-"], capture_output=True, text=True, check=True).stderr
    return min(float(re.findall(r"All:\S+ \((\S+)\)", log)[-1]), MAX_SSIM)


@cache
def points(ffmpeg: Path, case: str, crf: int) -> dict[Measure, Point]:
    """The size is that of the packets, so that no container has a part in it."""
    def run(*arguments: str | Path) -> None:
        subprocess.run([ffmpeg, "-nostdin", "-v", "error", "-xerror", *arguments], check=True)

    name, *options = case.split()
    samples, size = source(name)
    pixel_format = MATERIAL[name][1]
    form = ["-f", "rawvideo", "-pixel_format", pixel_format, "-video_size", size]
    with TemporaryDirectory() as work:
        given, coded, packets, decoded = (Path(work, file) for file in ("in", "a.nut", "p", "out"))
        given.write_bytes(samples)
        run(*form, "-i", given, "-c:v", "fractal", "-tune", "psnr", *options, "-crf", str(crf),
            coded)
        # Synthesised texture counts by its bytes, but is left out: SSIM takes it for damage.
        run("-texture", "0", "-i", coded, "-c", "copy", "-f", "rawvideo", packets,
            "-fps_mode", "passthrough", "-f", "rawvideo", decoded)
        qualities: dict[Measure, float] = {
            "PSNR": psnr(samples, decoded.read_bytes(), pixel_format),
            "SSIM": ssim(ffmpeg, form, given, decoded)}
        return {measure: Point(round(quality, 3), packets.stat().st_size, encode=0, decode=0)
                for measure, quality in qualities.items()}


def measure_of(case: str) -> Measure:
    """Each tuning is judged by what it aims at."""
    return "SSIM" if "visual" in case else "PSNR"


def curve(ffmpeg: Path, case: str, measure: Measure | None = None) -> Curve:
    """A case is the name of some material, and then the encoder's options."""
    return sorted(points(ffmpeg, case, crf)[measure or measure_of(case)] for crf in CRFS)
