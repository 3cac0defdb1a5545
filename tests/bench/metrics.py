"""Measures of quality, taken between raw samples. Higher is better."""
from __future__ import annotations

import math
import re
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Callable

from .ffmpeg import FFmpeg, run
from .media import Raw

MAX_DB = 99.0  # stands for a perfect copy
SCORED_EVERY = 7  # frames, by SSIMULACRA2; an odd stride meets every temporal layer


@dataclass(frozen=True)
class Metric:
    name: str
    score: Callable[[FFmpeg, Raw, Raw], float]  # of the source and its copy
    filter: str  # that the ffmpeg must have
    program: str | None = None  # that must be installed
    span: tuple[float, float] = (-math.inf, math.inf)  # where curves are compared

    def works_with(self, ffmpeg: FFmpeg) -> bool:
        return ffmpeg.has_filter(self.filter) and bool(shutil.which(self.program or ffmpeg.program))


def by_plane(name: str, ffmpeg: FFmpeg, source: Raw, copy: Raw) -> dict[str, float]:
    log = ffmpeg.run(*source.as_input(), *copy.as_input(), "-lavfi", name, "-f", "null", "-").stderr
    totals = log.rpartition(name.upper())[2].splitlines()[0]
    return {plane: min(float(db), MAX_DB) for plane, db in re.findall(r" ([yuv]): *(\S+)", totals)}


def weighted(name: str, ffmpeg: FFmpeg, source: Raw, copy: Raw) -> float:
    """(6 Y + U + V) / 8, or Y alone if there is no colour."""
    db = by_plane(name, ffmpeg, source, copy)
    return (6 * db["y"] + db["u"] + db["v"]) / 8 if source.has_colour() else db["y"]


def ssimulacra2_of_pictures(source: Path, copy: Path) -> float:
    return float(run(["ssimulacra2", source, copy]).stdout.split()[0])


def ssimulacra2_of_clips(ffmpeg: FFmpeg, source: Raw, copy: Raw) -> float:
    """The mean over some frames, read as BT.709. The first would favour fine key frames."""
    first = min(SCORED_EVERY, source.frames()) // 2
    filters = (f"select=eq(mod(n\\,{SCORED_EVERY})\\,{first}),"
               "scale=in_color_matrix=bt709:in_range=tv")
    with tempfile.TemporaryDirectory() as work:
        for name, raw in ("source", source), ("copy", copy):
            ffmpeg.run(*raw.as_input(), "-vf", filters, "-sws_flags",
                       "bicubic+accurate_rnd+full_chroma_int", "-fps_mode", "passthrough",
                       "-pix_fmt", "rgb24", f"{work}/{name}%04d.ppm")
        return fmean(map(ssimulacra2_of_pictures, sorted(Path(work).glob("source*")),
                         sorted(Path(work).glob("copy*"))))


PSNR = Metric("PSNR", lambda *pair: weighted("psnr", *pair), "psnr")
LUMA_PSNR = Metric("luma PSNR", lambda *pair: by_plane("psnr", *pair)["y"], "psnr")
XPSNR = Metric("XPSNR", lambda *pair: weighted("xpsnr", *pair), "xpsnr")
# Its span goes from barely acceptable to where no difference is seen.
SSIMULACRA2 = Metric("SSIMULACRA2", ssimulacra2_of_clips, "select", "ssimulacra2", (40, 88))
