"""Section 8.2: the auxiliary picture."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from operator import mul
from typing import NamedTuple

from .conventions import Plane, Samples, clip, div, sat
from .header import is_chroma
from .picture import Picture
from .primitives import paint
from .reconstruction import luma_domain

TAPS = (
    (3, -10, 18, 106, 18, -10, 3, 0),
    (2, -7, 6, 105, 32, -13, 3, 0),
    (1, -3, -4, 99, 47, -15, 3, 0),
    (0, 0, -10, 89, 62, -16, 3, 0),
    (0, 2, -14, 76, 76, -14, 2, 0),
    (0, 3, -16, 62, 89, -10, 0, 0),
    (0, 3, -15, 47, 99, -4, -3, 1),
    (0, 3, -13, 32, 105, 6, -7, 2),
)
T = 1, 2, 2, 1
SQUARE = [(i, j) for j in range(4) for i in range(4)]


class Domain(NamedTuple):
    D: list[int]  # 16 samples of each source, X's first
    S: int  # of X
    spread: int  # sum of D^2 - (S^2 >> 4), over all sources


def filtered(line: Callable[[int], int], p: int) -> int:
    """A line's value at p, in eighths of a sample."""
    return sat((sum(tap * line((p >> 3) + k - 3) for k, tap in enumerate(TAPS[p & 7])) + 64) >> 7)


class ShrunkPlanes:
    """Plane (a, b) of every source. They have no bounds, so are made as they are asked for."""

    def __init__(self, sources: list[Plane], z: int, a: int, b: int) -> None:
        @cache
        def along_y(source: Plane, x: int, j: int) -> int:
            return filtered(lambda y: source.at(x, y, z), 10 * j + 65 * b - 29)

        @cache
        def sample(source: Plane, i: int, j: int) -> int:
            return filtered(lambda x: along_y(source, x, j), 10 * i + 65 * a - 29) >> 4

        @cache
        def domain(x: int, y: int) -> Domain:
            squares = [[sample(source, x + i, y + j) for i, j in SQUARE] for source in sources]
            return Domain([d for D in squares for d in D], sum(squares[0]),
                          sum(sum(map(mul, D, D)) - (sum(D)**2 >> 4) for D in squares))

        self.domain = domain


def sources_of(picture: Picture, plane: int, X: Plane) -> dict[int, Plane]:
    """The sources by the plane that they come from, X first."""
    if not is_chroma(plane):
        return {plane: X}
    luma = Plane(X.width, X.height, X.frames)
    paint(luma, luma_domain(picture.finished[0], picture.header.seq, luma.points()))
    return {plane: X, 0: luma}


def centred_range(source: Plane, x: int, y: int, z: int) -> list[int]:
    r = [source.at(x + i, y + j, z) >> 4 for i, j in SQUARE]
    s = sum(r)
    mean = (s + 8) >> 4
    r = [v - mean for v in r]
    r[0] -= s - 16 * mean
    return r


def blend_domains(shrunk: ShrunkPlanes, x: int, y: int, r: list[int], noise: int,
                  flat: int) -> tuple[int, list[int]]:
    """Returns total and blend for the range at (x, y). Its r is laid out like a domain's D."""
    energy = sum(map(mul, r, r))
    total, blend = 0, [0] * 16
    if energy <= flat:
        return total, blend

    wx, wy = div(4 * x + 13, 5) - 10, div(4 * y + 13, 5) - 10
    errors, domains = [], []
    for i in range(16):
        column = [shrunk.domain(wx + i, wy + j) for j in range(16)]
        tried = [clip(energy + spread - 2 * sum(map(mul, r, D)), 0, 2**27 - 1)
                 for D, _, spread in column]
        errors.append(min(tried))
        domains.append(column[tried.index(min(tried))])

    gain = 2**30 // (noise + (energy >> 5))
    for error, (D, S, _) in zip(errors, domains):
        k = min((error - (min(errors) >> 1)) * gain >> 24, 95)
        weight = 2**20 // (16 + k)**3
        total += weight
        blend = [b + weight * (d - ((S + 8) >> 4)) for b, d in zip(blend, D)]
    return total, blend


def neighbours_mean(X: Plane) -> Plane:
    K = X.copy()
    for x, y, z in X.points():
        before = z - 1 if z > 0 else z + 1
        after = z + 1 if z < X.frames - 1 else z - 1
        K.put(x, y, z, (X.at(x, y, before) + X.at(x, y, after) + 1) >> 1)
    return K


def matched_picture(picture: Picture, plane: int, X: Plane) -> Plane:
    header = picture.header
    spacing = 2 if header.planes[plane].matches == 1 else 1
    sources = sources_of(picture, plane, X)
    q = {p: max(header.step_of(p) >> 12, 1)**2 for p in sources}
    noise, flat = 2 * sum(q.values()), q[plane] >> 4
    changes: Samples = defaultdict(int)
    weights: Samples = defaultdict(int)
    for z in range(X.frames):
        shrunk = {(a, b): ShrunkPlanes(list(sources.values()), z, a, b)
                  for a in (0, 1) for b in (0, 1)}
        for n, y in enumerate(range(spacing - 4, X.height, spacing)):
            for m, x in enumerate(range(spacing - 4, X.width, spacing)):
                r = [v for source in sources.values() for v in centred_range(source, x, y, z)]
                total, blend = blend_domains(shrunk[m & 1, n & 1], x, y, r, noise, flat)
                for (i, j), blended, own in zip(SQUARE, blend, r):
                    share = T[i] * T[j]
                    changes[x + i, y + j, z] += share * (blended - total * own)
                    weights[x + i, y + j, z] += share * (total + 24)

    K = X.copy()
    for point in X.points():
        K.put(*point, sat(X.at(*point) + div(changes[point] * 16, weights[point])))
    return K
