"""Section 1: arithmetic, planes and boxes."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

Point = tuple[int, int, int]
Samples = dict[Point, int]


class Invalid(Exception):
    """The input breaks a rule of the format."""


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise Invalid(complaint)


def div(a: int, b: int) -> int:
    """The text's a / b, for b > 0. Python's // serves where a cannot be negative."""
    return a // b if a >= 0 else -(-a // b)


def rdiv(a: int, b: int) -> int:
    return div(a + b // 2, b) if a >= 0 else div(a - b // 2, b)


def ceil_shift(v: int, n: int) -> int:
    return -(-v >> n)


def clip(v: int, lo: int, hi: int) -> int:
    return lo if v < lo else hi if v > hi else v


def sat(v: int) -> int:
    return -32768 if v < -32768 else 32767 if v > 32767 else v


def wrap(v: int, bits: int) -> int:
    """v as a two's complement number of that many bits."""
    half = 1 << (bits - 1)
    return (v + half) % (2 * half) - half


def log2(v: int) -> int:
    return v.bit_length() - 1


def weigh(v: int, w: int) -> int:
    return (v * w + 16384) >> 15


@dataclass(frozen=True)
class Box:
    x: int
    y: int
    z: int
    lw: int
    lh: int
    ld: int

    @property
    def w(self) -> int:
        return 1 << self.lw

    @property
    def h(self) -> int:
        return 1 << self.lh

    @property
    def d(self) -> int:
        return 1 << self.ld

    def points(self) -> Iterator[Point]:
        for z, y, x in product(range(self.z, self.z + self.d), range(self.y, self.y + self.h),
                               range(self.x, self.x + self.w)):
            yield x, y, z

    def shrunk(self, sx: int, sy: int) -> "Box":
        return Box(self.x >> sx, self.y >> sy, self.z, self.lw - sx, self.lh - sy, self.ld)


class Plane:
    def __init__(self, width: int, height: int, frames: int) -> None:
        self.width, self.height, self.frames = width, height, frames
        self.samples = [[[0] * width for _ in range(height)] for _ in range(frames)]
        self.inside = 0, 0, width, height

    def at(self, x: int, y: int, z: int) -> int:
        """The sample at a place, or the nearest one inside."""
        x0, y0, x1, y1 = self.inside
        if x0 <= x < x1 and y0 <= y < y1 and 0 <= z < self.frames:
            return self.samples[z][y][x]
        return self.samples[clip(z, 0, self.frames - 1)][clip(y, y0, y1 - 1)][clip(x, x0, x1 - 1)]

    def rows(self, x: int, y: int, z: int, w: int, h: int) -> list[list[int]]:
        """What at() gives over a rectangle, indexed [j][i]."""
        x0, y0, x1, y1 = self.inside
        frame = self.samples[clip(z, 0, self.frames - 1)]
        rows = [frame[clip(j, y0, y1 - 1)] for j in range(y, y + h)]
        if x0 <= x and x + w <= x1:
            return [row[x:x + w] for row in rows]
        columns = [clip(i, x0, x1 - 1) for i in range(x, x + w)]
        return [[row[i] for i in columns] for row in rows]

    def part(self, x0: int, y0: int, x1: int, y1: int) -> "Plane":
        """The same samples at the same places, of which only a rectangle counts as inside."""
        view = copy.copy(self)
        view.inside = x0, y0, x1, y1
        return view

    def put(self, x: int, y: int, z: int, value: int) -> None:
        self.samples[z][y][x] = value

    def points(self) -> Iterator[Point]:
        for z in range(self.frames):
            for y in range(self.height):
                for x in range(self.width):
                    yield x, y, z

    def copy(self) -> "Plane":
        twin = Plane(self.width, self.height, self.frames)
        twin.samples = [[row[:] for row in frame] for frame in self.samples]
        return twin
