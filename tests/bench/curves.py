"""Comparing rate-distortion curves at equal PSNR."""
from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

MIN_OVERLAP = 4.0  # dB; a ratio over less would say little
LEVELS = 40  # of PSNR that a ratio is averaged over

Cost = Literal["size", "encode", "decode"]


@dataclass(frozen=True, order=True)
class Point:
    psnr: float
    size: float  # bits per pixel
    encode: float  # seconds
    decode: float


Curve = list[Point]  # by rising PSNR


def log_cost(curve: Curve, cost: Cost, psnr: float) -> float:
    low, high = next(pair for pair in zip(curve, curve[1:]) if psnr <= pair[1].psnr)
    part = (psnr - low.psnr) / (high.psnr - low.psnr)
    return (1 - part) * math.log(getattr(low, cost)) + part * math.log(getattr(high, cost))


def ratio(ours: Curve, theirs: Curve, cost: Cost) -> float | None:
    """The geometric mean over the PSNR that both curves cover, if they share enough."""
    low, high = max(ours[0].psnr, theirs[0].psnr), min(ours[-1].psnr, theirs[-1].psnr)
    if high - low < MIN_OVERLAP:
        return None
    levels = (low + (high - low) * (i + 0.5) / LEVELS for i in range(LEVELS))
    return math.exp(fmean(log_cost(ours, cost, db) - log_cost(theirs, cost, db) for db in levels))
