"""Comparing rate-distortion curves at equal quality."""
from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

MIN_OVERLAP = 4.0  # dB; a ratio over less would say little
LEVELS = 40  # of quality that a ratio is averaged over

Cost = Literal["size", "encode", "decode"]


@dataclass(frozen=True, order=True)
class Point:
    quality: float  # PSNR, unless said otherwise
    size: float  # bits per pixel
    encode: float  # seconds
    decode: float


Curve = list[Point]  # by rising quality


def log_cost(curve: Curve, cost: Cost, quality: float) -> float:
    low, high = next(pair for pair in zip(curve, curve[1:]) if quality <= pair[1].quality)
    part = (quality - low.quality) / (high.quality - low.quality)
    return (1 - part) * math.log(getattr(low, cost)) + part * math.log(getattr(high, cost))


def ratio(ours: Curve, theirs: Curve, cost: Cost,
          span: tuple[float, float] = (-math.inf, math.inf)) -> float | None:
    """The geometric mean over the qualities that both curves cover, if they share enough."""
    low = max(ours[0].quality, theirs[0].quality, span[0])
    high = min(ours[-1].quality, theirs[-1].quality, span[1])
    if high - low < MIN_OVERLAP:
        return None
    levels = (low + (high - low) * (i + 0.5) / LEVELS for i in range(LEVELS))
    return math.exp(fmean(log_cost(ours, cost, db) - log_cost(theirs, cost, db) for db in levels))
