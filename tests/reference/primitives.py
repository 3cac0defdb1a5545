"""Section 6: the residual, sampling and halving."""

import math
from collections import defaultdict
from functools import cache

from .conventions import Plane, Samples, ceil_shift, clip, sat
from .picture import Block, Kind, Picture
from .quantiser import block_step

COS = [round(2**20 * math.cos(i * math.pi / 128)) for i in range(65)]
NORM = [round(2**20 * math.sqrt(2 / 2**i)) for i in range(8)]
Taps = tuple[tuple[int, ...], ...]  # by phase
TAPS = (
    (0, 0, 0, 128, 0, 0, 0, 0),
    (-1, 4, -12, 124, 16, -5, 2, 0),
    (-2, 7, -19, 114, 36, -11, 4, -1),
    (-2, 7, -22, 99, 58, -17, 6, -1),
    (-1, 7, -21, 79, 79, -21, 7, -1),
    (-1, 6, -17, 58, 99, -22, 7, -2),
    (-1, 4, -11, 36, 114, -19, 7, -2),
    (0, 2, -5, 16, 124, -12, 4, -1),
)
SHORT = (
    (0, 128, 0, 0),
    (-8, 124, 14, -2),
    (-12, 113, 32, -5),
    (-13, 96, 54, -9),
    (-12, 76, 76, -12),
    (-9, 54, 96, -13),
    (-5, 32, 113, -12),
    (-2, 14, 124, -8),
)


@cache
def cosines(log_length: int, k: int, n: int) -> int:
    turn = ((2 * n + 1) * k << (6 - log_length)) & 255
    a = min(turn, 256 - turn)
    b = (COS[min(a, 128 - a)] * NORM[log_length + (k == 0)] + 2**24) >> 25
    return -b if a > 64 else b


@cache
def sines(log_length: int, k: int, n: int) -> int:
    m = (2 << log_length) + 1
    return round(2**16 * math.sin((2 * k + 1) * (n + 1) * math.pi / m) / math.sqrt(m))


@cache
def time_sines(log_length: int, k: int, n: int) -> int:
    m = (1 << log_length) + 1
    return round(2**15 * math.sqrt(2 / m) * math.sin((k + 1) * (n + 1) * math.pi / m))


def inverse_transform(values: Samples, axis: int, log_length: int, kind: Kind) -> Samples:
    """Transforms along x, y or time (axis 0, 1 or 2). Values that are left out are 0."""
    basis = sines if kind == Kind.INTRA and log_length <= 5 else cosines
    if kind == Kind.MOTION and axis == 2 and log_length == 2:
        basis = time_sines
    sums: Samples = defaultdict(int)
    for point, value in values.items():
        place = list(point)
        for n in range(1 << log_length):
            place[axis] = n
            sums[place[0], place[1], place[2]] += value * basis(log_length, point[axis], n)
    return {point: sat((total + 16384) >> 15) for point, total in sums.items()}


def residual(picture: Picture, plane: int, block: Block) -> Samples:
    """The residual at each place of the plane that the block covers."""
    box, qmatrix = block.box, picture.header.seq.qmatrices[plane]
    unit = (block_step(picture, plane, box) * 5) >> 3
    values = {}
    for (u, v, t), coefficient in block.coefficients.items():
        weighted = unit * (1024 + qmatrix * ((u << 6 >> box.lw) + (v << 6 >> box.lh)))
        values[u, v, t] = clip((coefficient * weighted + 2**17) >> 18, -(2**23 - 1), 2**23 - 1)
    energy = sum(c * c for c in values.values())
    s = 0
    while energy >> 2 * s >= 2**30:
        s += 1
    values = {point: sat((c + ((1 << s) >> 1)) >> s) for point, c in values.items()}
    if box.d > 1:
        values = inverse_transform(values, 2, box.ld, block.kind)
    values = inverse_transform(values, 0, box.lw, block.kind)
    values = inverse_transform(values, 1, box.lh, block.kind)
    return {(x, y, z): values.get((x - box.x, y - box.y, z - box.z), 0) << s
            for x, y, z in box.points()}


def paint(plane: Plane, values: Samples) -> None:
    for point, value in values.items():
        plane.put(*point, value)


def add(plane: Plane, values: Samples) -> None:
    for point, value in values.items():
        plane.put(*point, sat(plane.at(*point) + value))


def interpolate(line: list[int], taps: tuple[int, ...]) -> list[int]:
    """Filters a line at each place where all the taps lie on it."""
    n = len(taps)
    return [sat((sum(tap * v for tap, v in zip(taps, line[i:i + n])) + 64) >> 7)
            for i in range(len(line) - n + 1)]


def sample(plane: Plane, px: int, py: int, z: int, w: int, h: int,
           taps: Taps = TAPS) -> list[list[int]]:
    """Samples a frame at (px, py). The result is indexed [i][j], for w by h offsets."""
    x, y, reach = px >> 3, py >> 3, len(taps[0]) // 2
    rows = [interpolate([plane.at(x + i, y + j, z) for i in range(1 - reach, w + reach)],
                        taps[px & 7])
            for j in range(1 - reach, h + reach)]
    return [interpolate([row[i] for row in rows], taps[py & 7]) for i in range(w)]


def halved_sample(plane: Plane, x: int, y: int, z: int) -> int:
    return (sum(plane.at(2 * x + i, 2 * y + j, z) for j in (0, 1) for i in (0, 1)) + 2) >> 2


def halve(plane: Plane) -> Plane:
    half = Plane(ceil_shift(plane.width, 1), ceil_shift(plane.height, 1), plane.frames)
    for point in half.points():
        half.put(*point, halved_sample(plane, *point))
    return half
