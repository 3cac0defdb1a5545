"""The file of recorded curves."""
from __future__ import annotations

from pathlib import Path

from bench.curves import Curve, Point

PATH = Path(__file__).with_name("figures.txt")
HEADING = "# Written by make figures. Material and options | bytes and dB of PSNR or SSIM\n"


def read() -> dict[str, Curve]:
    rows = (line.split("|") for line in PATH.read_text().splitlines() if not line.startswith("#"))
    return {case.strip(): [Point(float(db), int(size), encode=0, decode=0)
                           for size, db in map(str.split, points)] for case, *points in rows}


def write(curves: dict[str, Curve]) -> None:
    width = max(map(len, curves))
    PATH.write_text(HEADING + "".join(
        case.ljust(width) + "".join(f" | {p.size:5.0f} {p.quality:6.3f}" for p in curve) + "\n"
        for case, curve in curves.items()))
