"""Section 12.6: colours, rows of them, and an indexed frame's table."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import product

from .arithmetic import ArithmeticDecoder, Weights

PLANE_SHIFTS = 16, 8, 0, 24  # where a colour has G, B, R and A


def colour_of(values: Sequence[int]) -> int:
    """From the pixel values of the picture's planes."""
    if len(values) == 1:
        values = 3 * [values[0]]
    return sum(value << shift for value, shift in zip(values, PLANE_SHIFTS))


def values_of(colour: int) -> list[int]:
    return [colour >> shift & 255 for shift in PLANE_SHIFTS]


@cache
def components(colour: int) -> tuple[int, int, int, int]:
    G, B, R, A = values_of(colour)
    return 2 * G + B + R, 2 * (R - B) + 510, 2 * G - B - R + 510, 4 * A


class Colours:
    """A frame, laid out as Z is."""

    def __init__(self, w: int, h: int) -> None:
        self.w, self.h = w, h
        self.row: dict[int, int] = {}

    def position(self, x: int, y: int) -> int:
        return y * (self.w + 8) + x

    def at(self, x: int, y: int) -> int:
        return self.row.get(self.position(x, y), 0)

    def put(self, x: int, y: int, colour: int) -> None:
        self.row[self.position(x, y)] = colour

    def places(self) -> list[tuple[int, int]]:
        """The visible ones, in raster order."""
        return [(x, y) for y, x in product(range(self.h), range(self.w))]


def extents(colours: list[int]) -> list[int]:
    """Each component's greatest less least value."""
    return [max(K) - min(K) for K in zip(*map(components, colours))]


def ordered(colours: list[int]) -> list[int]:
    if len(colours) <= 1:
        return colours
    widths = extents(colours)
    k = widths.index(max(widths))
    colours = sorted(colours, key=lambda colour: (components(colour)[k], colour))
    middle = len(colours) >> 1
    return ordered(colours[:middle]) + ordered(colours[middle:])


def read_change(coder: ArithmeticDecoder, octave: Weights) -> int:
    o = 0
    while o < 8 and coder.bit(octave[o], shift=1):
        o += 1
    v = (1 << o) + coder.uniform(1 << o) if o < 8 else 256
    return -(v >> 1) if v & 1 else v >> 1


def read_table(coder: ArithmeticDecoder, planes: int, V: Colours | None) -> list[int]:
    if not coder.even():
        return []
    kept, octave = Weights.zeros(), Weights.zeros(4, 8)
    offered = list(dict.fromkeys(V.at(*place) for place in V.places()))[:512] if V else []
    table = [colour for colour in offered if coder.bit(kept, shift=1)]
    last = [0] * planes
    for _ in range(coder.uniform(513 - len(table))):
        before = last[0]
        for p in range(planes):
            near = last[p] + (last[0] - before if p in (1, 2) else 0)
            last[p] = (near + read_change(coder, octave[p])) & 255
        table.append(colour_of(last))
    return ordered(list(set(table)))
