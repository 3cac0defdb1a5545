"""RGB stills as whole files, beside the programs that make AVIF, JPEG XL and WebP."""
from __future__ import annotations

import math
import re
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path

from .curves import Curve, Point
from .ffmpeg import Failure, cpu_seconds, run
from .lab import Lab
from .media import Medium
from .metrics import SSIMULACRA2, ssimulacra2_of_pictures


@dataclass(frozen=True)
class Program:
    title: str
    encode: str  # on one thread, with {source}, {coded} and {rung}
    decode: str  # with {coded} and {decoded}
    ladder: tuple[float, ...]
    suffix: str

    def missing(self) -> str | None:
        names = (shlex.split(command)[0] for command in (self.encode, self.decode))
        return next((name for name in names if not shutil.which(name)), None)


CJXL = "cjxl --num_threads=0 -d {rung} {source} {coded}", "djxl {coded} {decoded}"

RIVALS = (
    Program("AVIF", "avifenc -j 1 -q {rung} {source} {coded}", "avifdec -d 8 {coded} {decoded}",
            (25, 40, 55, 70, 82, 92), "avif"),
    Program("JPEG XL", *CJXL, (9, 5.5, 3.2, 1.9, 1.1, 0.6), "jxl"),
)
LOSSLESS_RIVALS = (
    Program("JPEG XL", *CJXL, (0,), "jxl"),
    Program("WebP", "cwebp -lossless -exact {source} -o {coded}", "dwebp {coded} -o {decoded}",
            (0,), "webp"),
)


def fractal(lab: Lab, title: str, options: str, ladder: tuple[float, ...]) -> Program:
    start = shlex.quote(lab.ours.program).replace("{", "{{").replace("}", "}}") + " -y -i"
    return Program(title, f"{start} {{source}} -threads 1 {options} {{coded}}",
                   f"{start} {{coded}} -pix_fmt rgb24 {{decoded}}", ladder, "frac")


def lossy(lab: Lab, preset: str, tune: str) -> Program:
    return fractal(lab, f"`-tune {tune}`", f"-preset {preset} -tune {tune} -crf {{rung}}",
                   (15, 22, 28, 34, 40, 46))


def lossless(lab: Lab) -> Program:
    return fractal(lab, "`-lossless 1`", "-lossless 1", (0,))


def metric() -> str:
    return "SSIMULACRA2" if shutil.which("ssimulacra2") else "SSIM"


def span() -> tuple[float, float]:
    return SSIMULACRA2.span if metric() == "SSIMULACRA2" else (-math.inf, math.inf)


def score(lab: Lab, source: Path, decoded: Path) -> float:
    if metric() == "SSIMULACRA2":
        return ssimulacra2_of_pictures(source, decoded)
    log = lab.reader.run("-i", source, "-i", decoded, "-lavfi", "ssim", "-f", "null", "-").stderr
    return -10 * math.log10(max(1 - float(re.findall(r"All:([\d.]+)", log)[-1]), 1e-9))


def require_equal(lab: Lab, source: Path, decoded: Path) -> float:
    a, b = (lab.reader.run("-i", path, "-pix_fmt", "rgb24", "-f", "md5", "-").stdout
            for path in (source, decoded))
    if a != b:
        raise Failure("a lossless file does not decode to its source")
    return math.inf


def seconds_to_decode(lab: Lab, program: Program, coded: Path) -> float:
    """By ffmpeg, so that writing a PNG has no part in it. NaN if it cannot read the format."""
    if program.suffix == "frac":
        return lab.ours.seconds(lab.runs, "-threads", "1", "-i", coded, "-f", "null", "-")
    try:
        return lab.reader.seconds(lab.runs, "-threads", "1", "-i", coded, "-f", "null", "-")
    except Failure:
        lab.note(f"Decoding {program.title} is not timed: the peers' ffmpeg cannot read it.")
        return math.nan


def bare_png(lab: Lab, medium: Medium) -> Path:
    """A still as RGB without metadata, which would help or hinder some codecs."""
    raw, bare, source = lab.raw(medium), lab.work / "source.ppm", lab.work / "source.png"
    lab.reader.run("-i", medium.path.resolve(), "-vf",
                   f"format=rgb24,crop={raw.width}:{raw.height}", bare)
    lab.reader.run("-i", bare, source)
    return source


def trace(lab: Lab, program: Program, medium: Medium) -> Curve:
    """From an RGB PNG to an RGB PNG, counting whole files. A lossless program gives one point."""
    source, decoded = bare_png(lab, medium), lab.work / "decoded.png"
    coded = lab.work / f"coded.{program.suffix}"
    judge = score if len(program.ladder) > 1 else require_equal
    points = []
    for rung in program.ladder:
        encode, decode = ([word.format(source=source, coded=coded, decoded=decoded, rung=rung)
                           for word in shlex.split(command)]
                          for command in (program.encode, program.decode))
        seconds = cpu_seconds(lab.runs, encode)
        run(decode)
        points.append(Point(judge(lab, source, decoded),
                            8 * coded.stat().st_size / lab.raw(medium).pixels(), seconds,
                            seconds_to_decode(lab, program, coded)))
    return sorted(points)
