"""Section 6: the residual, sampling and halving."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from operator import mul

from .conventions import Plane, Samples, ceil_shift, clip, sat
from .picture import Block, Kind, Picture
from .quantiser import block_step

COS = [round(2**20 * math.cos(i * math.pi / 128)) for i in range(65)]
NORM = [round(2**20 * math.sqrt(2 / 2**i)) for i in range(8)]
Taps = tuple[tuple[int, ...], ...]  # by phase
Filter = Callable[[Sequence[int], tuple[int, ...]], Sequence[int]]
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
SHARP: Taps = (
    (0, 0, 0, 256, 0, 0, 0, 0),
    (-3, 9, -24, 248, 36, -15, 7, -2),
    (-5, 16, -39, 227, 76, -28, 13, -4),
    (-6, 20, -47, 198, 119, -40, 18, -6),
    (-6, 21, -47, 160, 160, -47, 21, -6),
)
SHARP += tuple(taps[::-1] for taps in SHARP[3:0:-1])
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


def cosines(log_length: int, k: int, n: int) -> int:
    turn = ((2 * n + 1) * k << (6 - log_length)) & 255
    a = min(turn, 256 - turn)
    b = (COS[min(a, 128 - a)] * NORM[log_length + (k == 0)] + 2**24) >> 25
    return -b if a > 64 else b


def sines(log_length: int, k: int, n: int) -> int:
    m = (2 << log_length) + 1
    return round(2**16 * math.sin((2 * k + 1) * (n + 1) * math.pi / m) / math.sqrt(m))


def time_sines(log_length: int, k: int, n: int) -> int:
    m = (1 << log_length) + 1
    return round(2**15 * math.sqrt(2 / m) * math.sin((k + 1) * (n + 1) * math.pi / m))


def skipped(log_length: int, k: int, n: int) -> int:
    return 32767 * (k == n)


@cache
def matrix(basis: Callable[[int, int, int], int], log_length: int) -> list[list[int]]:
    """B, indexed [n][k]."""
    places = range(1 << log_length)
    return [[basis(log_length, k, n) for k in places] for n in places]


def inverse_transform(values: Samples, axis: int, log_length: int, block: Block) -> Samples:
    """Transforms along x, y or time (axis 0, 1 or 2). Values that are left out are 0."""
    basis = sines if block.kind in (Kind.INTRA, Kind.RANKED) and log_length <= 5 else cosines
    if block.kind == Kind.MOTION and axis == 2 and log_length == 2:
        basis = time_sines
    if block.skip >> axis & 1:
        basis = skipped
    lines: dict[tuple[int, ...], dict[int, int]] = defaultdict(dict)
    for point, value in values.items():
        lines[point[:axis] + point[axis + 1:]][point[axis]] = value
    result = {}
    for others, line in lines.items():
        place = [*others[:axis], 0, *others[axis:]]
        inputs = [line.get(k, 0) for k in range(max(line) + 1)]
        for place[axis], B in enumerate(matrix(basis, log_length)):
            result[place[0], place[1], place[2]] = sat((sum(map(mul, inputs, B)) + 16384) >> 15)
    return result


def residual(picture: Picture, plane: int, block: Block) -> Samples:
    """The residual at places of the plane. Where it is left out, it is 0."""
    box, seq = block.box, picture.header.seq
    qmatrix = 0 if block.skip else seq.qmatrices[plane]
    unit = (block_step(picture, plane, box) * 5) >> 3
    values = {}
    for (u, v, t), coefficient in block.coefficients.items():
        weighted = unit * (1024 + qmatrix * ((u << 6 >> box.lw) + (v << 6 >> box.lh)))
        more = (weighted * seq.level_offset >> 4) * (-1 if coefficient < 0 else 1)
        values[u, v, t] = clip((coefficient * weighted + more + 2**17) >> 18,
                               -(2**23 - 1), 2**23 - 1)
    energy = sum(c * c for c in values.values())
    s = 0
    while energy >> 2 * s >= 2**30:
        s += 1
    values = {point: sat((c + ((1 << s) >> 1)) >> s) for point, c in values.items()}
    if box.d > 1:
        values = inverse_transform(values, 2, box.ld, block)
    values = inverse_transform(values, 0, box.lw, block)
    values = inverse_transform(values, 1, box.lh, block)
    return {(box.x + i, box.y + j, box.z + t): value << s for (i, j, t), value in values.items()}


def paint(plane: Plane, values: Samples) -> None:
    for (x, y, z), value in values.items():
        plane.samples[z][y][x] = value


def add(plane: Plane, values: Samples) -> None:
    for (x, y, z), value in values.items():
        row = plane.samples[z][y]
        row[x] = sat(row[x] + value)


def interpolate(line: Sequence[int], taps: tuple[int, ...]) -> Sequence[int]:
    """Filters a line at each place where all the taps lie on it."""
    n = len(taps)
    if 128 in taps:  # and the others are 0
        return line[n // 2 - 1:len(line) - n // 2]
    return [sat((sum(map(mul, taps, line[i:i + n])) + 64) >> 7) for i in range(len(line) - n + 1)]


def interpolate_rounded(line: Sequence[int], taps: tuple[int, ...]) -> Sequence[int]:
    """The same for version 3's motion."""
    n, unit = len(taps), 32768 // sum(taps)
    if sum(taps) in taps:
        return line[n // 2 - 1:len(line) - n // 2]
    products = [[(unit * tap * value + 16384) >> 15 for value in line[k:len(line) - n + 1 + k]]
                for k, tap in enumerate(taps)]
    return [sat(sat(sum(p) - p[n // 2]) + p[n // 2]) for p in zip(*products)]


def sample(plane: Plane, px: int, py: int, z: int, w: int, h: int, taps: Taps = TAPS,
           along: Filter = interpolate) -> list[Sequence[int]]:
    """Samples a frame at (px, py). The result is indexed [i][j], for w by h offsets."""
    n = len(taps[0])
    around = plane.rows((px >> 3) + 1 - n // 2, (py >> 3) + 1 - n // 2, z, w + n - 1, h + n - 1)
    rows = [along(row, taps[px & 7]) for row in around]
    return [along(column, taps[py & 7]) for column in zip(*rows)]


def halved_sample(plane: Plane, x: int, y: int, z: int) -> int:
    return (plane.at(2 * x, 2 * y, z) + plane.at(2 * x + 1, 2 * y, z)
            + plane.at(2 * x, 2 * y + 1, z) + plane.at(2 * x + 1, 2 * y + 1, z) + 2) >> 2


def halve(plane: Plane) -> Plane:
    half = Plane(ceil_shift(plane.width, 1), ceil_shift(plane.height, 1), plane.frames)
    for point in half.points():
        half.put(*point, halved_sample(plane, *point))
    return half
