"""Section 6: optical flow, which refines the mean of two motion predictions."""

from itertools import product
from operator import mul

from .conventions import Box, Samples, clip, div, log2, sat, weigh
from .picture import Motion, Picture

Cell = list[int]  # 8x8 samples in raster order
PLACES = [(i, j) for j in range(8) for i in range(8)]


def follows_flow(picture: Picture, plane: int, luma: Box, motion: Motion) -> bool:
    return (picture.header.optical_flow and plane == 0 and min(luma.w, luma.h) >= 8
            and sum(picture.age(v.r) < 0 for v in motion) == 1
            and any(v.vx or v.vy for v in motion))


def across(P: Cell, n: int) -> Cell:
    return [(P[8 * j + min(i + 1, 7)] >> n) - (P[8 * j + max(i - 1, 0)] >> n) for i, j in PLACES]


def down(P: Cell, n: int) -> Cell:
    return [(P[8 * min(j + 1, 7) + i] >> n) - (P[8 * max(j - 1, 0) + i] >> n) for i, j in PLACES]


def flow(M: Cell, D: Cell) -> tuple[int, int]:
    """fx and fy."""
    gx, gy, d = across(M, 4), down(M, 4), [v >> 4 for v in D]
    xx, yy, xy, xd, yd, dd = (sum(map(mul, a, b)) for a, b in
                              ((gx, gx), (gy, gy), (gx, gy), (gx, d), (gy, d), (d, d)))
    A, B = xx + 3 * dd + 1, yy + 3 * dd + 1
    e = max(log2(max(A, B)) - 14, 0)
    A, B, xy, xd, yd = (v >> e for v in (A, B, xy, xd, yd))
    det = max(A * B - xy**2, 1)
    return (clip(div((yd * xy - xd * B) * 65536, det), -32767, 32767),
            clip(div((xd * xy - yd * A) * 65536, det), -32767, 32767))


def refined(luma: Box, first: Samples, second: Samples) -> Samples:
    """The prediction of a luma box of one frame."""
    prediction = {}
    for y, x in product(range(luma.y, luma.y + luma.h, 8), range(luma.x, luma.x + luma.w, 8)):
        points = [(x + i, y + j, luma.z) for i, j in PLACES]
        M = [(first[point] + second[point] + 1) >> 1 for point in points]
        D = [(first[point] >> 1) - (second[point] >> 1) for point in points]
        fx, fy = flow(M, D)
        for point, mean, dx, dy in zip(points, M, across(D, 1), down(D, 1)):
            prediction[point] = sat(sat(mean + weigh(dx, fx)) + weigh(dy, fy))
    return prediction
