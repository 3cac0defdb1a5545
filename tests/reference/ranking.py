"""Sections 13.2 and 13.3: the domains of a RANKED block, and its prediction from them."""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from .conventions import Box, Plane, Samples, clip, div, sat, weigh
from .geometry import TilePlane
from .intra import predict_planar
from .picture import Block, RankedMap

MILD = (
    (0, -675, -1176, -1521, -1728, -1815, -1800, -1701, -1536, -1323, -1080, -825, -576, -351,
     -168, -45),
    (16384, 16245, 15848, 15223, 14400, 13409, 12280, 11043, 9728, 8365, 6984, 5615, 4288, 3033,
     1880, 859),
    (0, 859, 1880, 3033, 4288, 5615, 6984, 8365, 9728, 11043, 12280, 13409, 14400, 15223, 15848,
     16245),
    (0, -45, -168, -351, -576, -825, -1080, -1323, -1536, -1701, -1800, -1815, -1728, -1521,
     -1176, -675),
)

Place = tuple[int, int]
Rows = Sequence[Sequence[int]]  # indexed [j][i]


class Ratio(NamedTuple):
    N: int
    S: int
    M: int

    def fit(self, n: int) -> int:
        return 0 if n < self.S else (16 * (n - self.S) + (15 if self.S == 4 else 0)) // self.N + 1

    def middle(self, i: int, n: int) -> int:
        return (2 * i + n - 1) * self.N + self.M


RATIOS = Ratio(16, 1, 16), Ratio(17, 4, 48), Ratio(18, 4, 48), Ratio(32, 2, 32)


class Domains(NamedTuple):
    px: int
    py: int
    last: dict[int, int]  # for each j that has domains, the greatest i; the least is 2


# 13.2 Ranking

def shrink_and_transpose(lines: Rows, N: int, count: int) -> Rows:
    """Makes count lines from these with MILD, and returns the lines that cross them."""
    shrunk = []
    for j in range(count):
        t0, t1, t2, t3 = (taps[N * j & 15] for taps in MILD)
        shrunk.append([((a * t0 + 16384) >> 15) + ((b * t1 + 16384) >> 15)  # weigh(), written out
                       + ((c * t2 + 16384) >> 15) + ((d * t3 + 16384) >> 15)
                       for a, b, c, d in zip(*lines[N * j >> 4:][:4])])
    return list(zip(*shrunk))


def pool(level0: Plane, ratio: int, px: int, py: int, columns: int, rows: int) -> Rows:
    N, S, _ = RATIOS[ratio]
    P = level0.rows(px, py, 0, (N * (columns - 1) >> 4) + S, (N * (rows - 1) >> 4) + S)
    if ratio == 0:
        return [[v >> 2 for v in row] for row in P]
    if ratio == 3:
        return [[sum(square) >> 4 for square in zip(a[::2], a[1::2], b[::2], b[1::2])]
                for a, b in zip(P[::2], P[1::2])]
    return shrink_and_transpose(shrink_and_transpose(P, N, rows), N, columns)


def painted_corners(tp: TilePlane, block: Block) -> list[Place]:
    x, y, w, h = block.box.x, block.box.y, block.box.w, block.box.h
    bx, by = x - (x - tp.x0) % 64, y - (y - tp.y0) % 64
    a, b = block.available
    return [(min(R, tp.x1), min(B, tp.y1))
            for R, B in ((bx + 88, by), (x + w + a * w, y), (x, y + h + b * h), (bx, by + 64))]


def find_domains(tp: TilePlane, block: Block, m: RankedMap) -> Domains:
    box, w, h, ratio = block.box, block.box.w, block.box.h, RATIOS[m.ratio]
    reach = 32 if m.far else 16
    wx, wy = w + reach - 1, h + reach - 4
    ux = box.x + ((16 * w - ratio.middle(2 + wx, w) + 16) >> 5)
    uy = box.y + ((16 * h - ratio.middle(2 + wy, h) + 16) >> 5)
    px, py = max(ux, tp.x0), max(uy, tp.y0)
    columns = ((wx + reach) & ~15) + w + 1 - (px - ux) * 16 // ratio.N
    rows = wy + h + 6 - (py - uy) * 16 // ratio.N
    done, last = 0, {}
    for R, B in painted_corners(tp, block):
        width, end = min(ratio.fit(R - px), columns), min(ratio.fit(B - py), rows)
        if end > done and width >= w + 2:
            last.update(dict.fromkeys(range(max(done - h + 1, 2), end - h + 1), width - w))
            done = end
    return Domains(px, py, last)


def template(box: Box, far: bool) -> list[Place]:
    T = 8 if far else 4
    sw, sh = max(box.w // T, 1), max(box.h // T, 1)
    pairs = ([((k * sw) & ~1, -1 - (k & 1)) for k in range(box.w // sw)]
             + [(-2, k * sh + (sh >> 1)) for k in range(box.h // sh)])
    return [(u + second, v) for u, v in pairs for second in (0, 1)]


def ranking(level0: Plane, box: Box, far: bool, Q: Rows, last: dict[int, int]) -> list[Place]:
    wanted = [(u, v, level0.at(box.x + u, box.y + v, 0) >> 2) for u, v in template(box, far)]
    share = 52000 // len(wanted)
    keyed = []
    for j, greatest in last.items():
        differences = [[(q - p) >> 4 for q in Q[j + v][2 + u:greatest + 1 + u]]
                       for u, v, p in wanted]
        for i, d in enumerate(zip(*differences), 2):
            total, squares = sum(d), sum(map(mul, d, d))
            score = clip((squares - ((total * share >> 12) * total >> 4)) >> 3, 0, 131070)
            keyed.append((score * 32768 + 32767 - (128 * j + i), i, j))
    buckets: dict[Place, Place] = {}
    for _, i, j in sorted(keyed):
        buckets.setdefault((j & 3, (i - 2) & 15), (i, j))
    return list(buckets.values())


# 13.3 Prediction

def blended_domain(level0: Plane, tp: TilePlane, block: Block, m: RankedMap) -> dict[Place, int]:
    """D, which is empty if the ranking is."""
    box = block.box
    px, py, last = find_domains(tp, block, m)
    if not last:
        return {}
    Q = pool(level0, m.ratio, px, py, max(last.values()) + box.w, max(last) + box.h)
    ranked = ranking(level0, box, m.far, Q, last)
    used = ranked[min(m.rank, len(ranked) - 1):][:m.blended]
    weight = min((m.contrast << 11) // len(used), 32767)
    return {(u, v): sum(weigh(Q[j + v][i + u], weight) for i, j in used)
            for v in range(-1, box.h) for u in range(-1, box.w)}


def predict_ranked(level0: Plane, tp: TilePlane, block: Block, m: RankedMap) -> Samples:
    x, y, w, h = block.box.x, block.box.y, block.box.w, block.box.h
    D = blended_domain(level0, tp, block, m)
    above = [sat(level0.at(x + u, y - 1, 0) - 4 * D.get((u, -1), 0)) for u in range(w)]
    left = [sat(level0.at(x - 1, y + v, 0) - 4 * D.get((-1, v), 0)) for v in range(h)]
    mean = div(sum(above) + sum(left), w + h)
    end = mean >> (len(D) > 0 and m.contrast == 16)
    A, L = (dict(enumerate([(v + mean) >> 1 for v in line] + [end])) for line in (above, left))
    return {(x + u, y + v, 0): sat(sat(4 * D.get((u, v), 0)) + planar)
            for (u, v), planar in predict_planar(A, L, block.box.lw, block.box.lh).items()}
