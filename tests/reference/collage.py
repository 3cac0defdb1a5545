"""Section 8.2: the collage."""

from collections import defaultdict
from functools import cache
from operator import mul
from typing import NamedTuple

from .conventions import Plane, Samples, clip, div, sat

ORIGINS = (0, 0), (4, 4), (-4, 4), (4, -4)
T = 1, 2, 2, 1
SQUARE = [(i, j) for j in range(4) for i in range(4)]


class Domain(NamedTuple):
    D: list[int]
    S: int
    spread: int  # sum of D^2 - (S^2 >> 4)


def inputs(n: int) -> list[tuple[int, int]]:
    """The four inputs of place n, each with its tap."""
    taps = (-4, 21, 48, -1) if n & 1 else (-1, 48, 21, -4)
    return list(enumerate(taps, 3 * (n >> 1) - 1 + (n & 1)))


class ShrunkPlane:
    """It has no bounds, so its samples and domains are made as they are asked for."""

    def __init__(self, X: Plane, z: int, ox: int, oy: int) -> None:
        @cache
        def sample(i: int, j: int) -> int:
            total = sum(tap_a * tap_b * X.at(a + ox, b + oy, z)
                        for a, tap_a in inputs(i) for b, tap_b in inputs(j))
            return clip((total + 2**15) >> 16, -2048, 2047)

        @cache
        def domain(x: int, y: int) -> Domain:
            D = [sample(x + i, y + j) for i, j in SQUARE]
            S = sum(D)
            return Domain(D, S, sum(map(mul, D, D)) - (S * S >> 4))

        self.domain = domain


def blend_domains(shrunk: ShrunkPlane, x: int, y: int, r: list[int],
                  noise: int) -> tuple[int, list[int]]:
    """Returns total and blend for the range at (x, y)."""
    energy = sum(map(mul, r, r))
    total, blend = 0, [0] * 16
    if energy <= noise >> 4:
        return total, blend

    wx, wy = div(2 * x + 7, 3) - 10, div(2 * y + 7, 3) - 10
    errors, domains = [], []
    for i in range(16):
        column = [shrunk.domain(wx + i, wy + j) for j in range(16)]
        tried = [clip(energy + spread - 2 * sum(map(mul, r, D)), 0, 2**27 - 1)
                 for D, _, spread in column]
        errors.append(min(tried))
        domains.append(column[tried.index(min(tried))])

    gain = 2**30 // (noise + (energy >> 4))
    for error, (D, S, _) in zip(errors, domains):
        k = min((error - (min(errors) >> 1)) * gain >> 24, 255)
        weight = 65536 // (16 + k)**2
        total += weight
        blend = [b + weight * (d - ((S + 8) >> 4)) for b, d in zip(blend, D)]
    return total, blend


def make_collage(X: Plane, collage: int, step: int) -> Plane:
    spacing = 2 if collage == 1 else 1
    noise = max(step >> 12, 1)**2
    changes: Samples = defaultdict(int)
    weights: Samples = defaultdict(int)
    for z in range(X.frames):
        shrunk = [ShrunkPlane(X, z, ox, oy) for ox, oy in ORIGINS]
        for n, y in enumerate(range(spacing - 4, X.height, spacing)):
            for m, x in enumerate(range(spacing - 4, X.width, spacing)):
                r = [X.at(x + i, y + j, z) >> 4 for i, j in SQUARE]
                s = sum(r)
                mean = (s + 8) >> 4
                r = [v - mean for v in r]
                r[0] -= s - 16 * mean
                total, blend = blend_domains(shrunk[(m & 1) + 2 * (n & 1)], x, y, r, noise)
                for (i, j), blended, own in zip(SQUARE, blend, r):
                    share = T[i] * T[j]
                    changes[x + i, y + j, z] += share * (blended - total * own)
                    weights[x + i, y + j, z] += share * (total + 24)

    K = X.copy()
    for point in X.points():
        K.put(*point, sat(X.at(*point) + div(changes[point] * 16, weights[point])))
    return K
