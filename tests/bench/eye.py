"""Stills as the eye judges them, beside the programs that make AVIF and JPEG XL."""
from __future__ import annotations

import math
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .curves import Curve, Point
from .ffmpeg import Failure
from .lab import Lab
from .media import Medium

SSIMULACRA2_SPAN = (40, 88)  # from barely acceptable to where no difference is seen


@dataclass(frozen=True)
class Program:
    title: str
    encode: tuple[str, ...]  # with {source}, {coded} and {rung}
    decode: tuple[str, ...]  # with {coded} and {decoded}
    ladder: tuple[float, ...]
    suffix: str

    def is_installed(self) -> bool:
        return all(shutil.which(command[0]) for command in (self.encode, self.decode))


RIVALS = (
    Program("AVIF", ("avifenc", "-q", "{rung}", "{source}", "{coded}"),
            ("avifdec", "-d", "8", "{coded}", "{decoded}"), (25, 40, 55, 70, 82, 92), "avif"),
    Program("JPEG XL", ("cjxl", "-d", "{rung}", "{source}", "{coded}"),
            ("djxl", "{coded}", "{decoded}"), (9, 5.5, 3.2, 1.9, 1.1, 0.6), "jxl"),
)


def fractal(lab: Lab, preset: str, tune: str) -> Program:
    start = (lab.ours.program, "-y", "-i")
    return Program(f"`-tune {tune}`",
                   (*start, "{source}", "-preset", preset, "-tune", tune, "-crf", "{rung}",
                    "{coded}"),
                   (*start, "{coded}", "-pix_fmt", "rgb24", "{decoded}"),
                   (15, 22, 28, 34, 40, 46), "frac")


def run(command: tuple[str, ...], **fields: object) -> str:
    words = [command[0], *(word.format(**fields) for word in command[1:])]
    done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                          errors="replace")
    if done.returncode:
        raise Failure(f"{command[0]} failed: {' '.join(done.stderr.splitlines()[-3:])}")
    return done.stdout


def metric() -> str:
    return "SSIMULACRA2" if shutil.which("ssimulacra2") else "SSIM"


def score(lab: Lab, source: Path, decoded: Path) -> float:
    if metric() == "SSIMULACRA2":
        return float(run(("ssimulacra2", "{a}", "{b}"), a=source, b=decoded).split()[0])
    log = lab.reader.run("-i", source, "-i", decoded, "-lavfi", "ssim", "-f", "null", "-").stderr
    return -10 * math.log10(max(1 - float(re.findall(r"All:([\d.]+)", log)[-1]), 1e-9))


def trace(lab: Lab, program: Program, medium: Medium) -> Curve:
    """From an RGB PNG to an RGB PNG, counting whole files. Times are not taken."""
    source, decoded = lab.work / "source.png", lab.work / "decoded.png"
    coded, bare = lab.work / f"coded.{program.suffix}", lab.work / "source.ppm"
    raw = lab.raw(medium)
    lab.reader.run("-i", medium.path.resolve(), "-vf",
                   f"format=rgb24,crop={raw.width}:{raw.height}", bare)
    lab.reader.run("-i", bare, source)
    points = []
    for rung in program.ladder:
        run(program.encode, source=source, coded=coded, rung=rung)
        run(program.decode, coded=coded, decoded=decoded)
        points.append(Point(score(lab, source, decoded),
                            8 * coded.stat().st_size / (raw.width * raw.height), 0, 0))
    return sorted(points)


def span() -> tuple[float, float]:
    return SSIMULACRA2_SPAN if metric() == "SSIMULACRA2" else (-math.inf, math.inf)
