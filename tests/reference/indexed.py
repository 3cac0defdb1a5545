"""Section 12.6: indexed tiles."""

from __future__ import annotations

from itertools import product

from .arithmetic import ArithmeticDecoder, Weights
from .colour_table import Colours, colour_of, read_table, values_of
from .conventions import Plane
from .geometry import TilePlane
from .header import Layout, SequenceHeader, Type
from .indexed_pixels import PixelReader
from .masses import Masses
from .picture import Picture


def may_be_indexed(seq: SequenceHeader) -> bool:
    return seq.version >= 3 and seq.depth == 8 and seq.layout in (Layout.GREY, Layout.RGB)


def previous_frame(planes: list[Plane], tp: TilePlane, w: int, h: int) -> Colours:
    V = Colours(w, h)
    for x, y in V.places():
        V.put(x, y, colour_of([(p.at(tp.x0 + x, tp.y0 + y, 0) + 32768) >> 8 for p in planes]))
    return V


def read_raw(coder: ArithmeticDecoder, table: list[int], Z: Colours) -> None:
    for x, y in Z.places():
        Z.put(x, y, table[coder.uniform(len(table))] if table else 0)


def read_spans(coder: ArithmeticDecoder, table: list[int], Z: Colours, V: Colours | None) -> None:
    masses = Masses(table, Z.w, Z.h, V)
    reader = PixelReader(coder, table, masses, Z, V)
    repeats = Weights.zeros(2, 2)
    flags: dict[tuple[int, int], int] = {}
    for y, start in product(range(Z.h), range(0, Z.w, 32)):
        left, above = flags.get((start - 32, y), 0), flags.get((start, y - 1), 0)
        repeat = flags[start, y] = coder.bit(repeats[left][above], shift=1)
        for x in range(start, min(start + 32, Z.w)):
            colour = reader.read(x, y) if not repeat else V.at(x, y) if V else Z.at(x, y - 1)
            Z.put(x, y, colour)
            masses.finish(x, y, colour)


def finish(planes: list[Plane], tp: TilePlane, z: int, Z: Colours) -> None:
    for y, x in product(range(tp.y1 - tp.y0), range(tp.x1 - tp.x0)):
        for plane, v in zip(planes, values_of(Z.at(min(x, Z.w - 1), min(y, Z.h - 1)))):
            plane.put(tp.x0 + x, tp.y0 + y, z, (v << 8) - 32768)


def read_indexed_tile(coder: ArithmeticDecoder, picture: Picture, tp: TilePlane) -> None:
    """Reads a tile, and puts its samples into the finished planes.

    It adds no blocks to the picture, which leaves the vectors of its motion field at 0.
    """
    header, seq = picture.header, picture.header.seq
    w, h = min(tp.x1, seq.width) - tp.x0, min(tp.y1, seq.height) - tp.y0
    is_key = header.type == Type.KEY
    raw = is_key and header.frames == 1 and coder.even()
    V = None if is_key else previous_frame(picture.references[0].planes, tp, w, h)
    for z in range(header.frames):
        table, Z = read_table(coder, seq.planes, V), Colours(w, h)
        if raw:
            read_raw(coder, table, Z)
        else:
            read_spans(coder, table, Z, V)
        finish(picture.finished, tp, z, Z)
        V = Z
