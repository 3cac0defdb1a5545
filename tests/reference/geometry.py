"""Section 3: planes, tiles, tile planes and superblocks."""

from collections.abc import Iterator
from dataclasses import dataclass

from .conventions import Box, Plane, ceil_shift
from .header import Header, SequenceHeader, Type


@dataclass(frozen=True)
class TilePlane:
    x0: int
    y0: int
    x1: int
    y1: int

    def superblocks(self, frames: int) -> Iterator[Box]:
        for y in range(self.y0, self.y1, 64):
            for x in range(self.x0, self.x1, 64):
                yield Box(x, y, 0, 6, 6, (frames - 1).bit_length())

    @property
    def area(self) -> int:
        return (self.x1 - self.x0) * (self.y1 - self.y0)

    def holds_moved(self, box: Box, dx: int, dy: int) -> bool:
        return self.x0 <= box.x + dx <= self.x1 - box.w and self.y0 <= box.y + dy <= self.y1 - box.h

    def part_of(self, level: Plane, k: int) -> Plane:
        """The tile plane's part of level k, as a plane of its own."""
        return level.part(*(ceil_shift(v, k) for v in (self.x0, self.y0, self.x1, self.y1)))


Tile = list[TilePlane]  # by plane


def coded(length: int) -> int:
    return 8 * ceil_shift(length, 3)


def plane_size(header: Header, plane: int) -> tuple[int, int, int]:
    seq = header.seq
    sx, sy = seq.subsampling(plane)
    return coded(seq.width) >> sx, coded(seq.height) >> sy, header.frames


def tile_spans(length: int, log2_tile: int) -> list[tuple[int, int]]:
    n = max((length + (384 << log2_tile)) >> (9 + log2_tile), 1)
    starts = [i * ((length + 127) >> 7) // n * 128 for i in range(n)]
    return list(zip(starts, starts[1:] + [coded(length)]))


def tiles(seq: SequenceHeader) -> list[Tile]:
    subsampling = [seq.subsampling(plane) for plane in range(seq.planes)]
    return [[TilePlane(x0 >> sx, y0 >> sy, x1 >> sx, y1 >> sy) for sx, sy in subsampling]
            for y0, y1 in tile_spans(seq.height, seq.log2_tile)
            for x0, x1 in tile_spans(seq.width, seq.log2_tile)]


def least_length(header: Header, tile: Tile) -> int:
    if header.type != Type.KEY:
        return 1
    if header.seq.version >= 2:
        return 1 + (tile[0].area * header.seq.group_size >> 14)
    return 1 + (sum(tp.area for tp in tile) * header.seq.group_size >> 13)
