"""Section 3: planes, tiles, layers and roots."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from .conventions import Box, Plane, ceil_shift
from .header import Header, Stream, Type


@dataclass(frozen=True)
class Layer:
    x0: int
    y0: int
    x1: int
    y1: int

    def roots(self, frames: int) -> Iterator[Box]:
        for y in range(self.y0, self.y1, 64):
            for x in range(self.x0, self.x1, 64):
                yield Box(x, y, 0, 6, 6, (frames - 1).bit_length())

    @property
    def area(self) -> int:
        return (self.x1 - self.x0) * (self.y1 - self.y0)

    def holds_moved(self, box: Box, dx: int, dy: int) -> bool:
        return self.x0 <= box.x + dx <= self.x1 - box.w and self.y0 <= box.y + dy <= self.y1 - box.h

    def part_of(self, level: Plane, k: int) -> Plane:
        """The layer's part of level k, as a plane of its own."""
        return level.part(*(ceil_shift(v, k) for v in (self.x0, self.y0, self.x1, self.y1)))


Tile = list[Layer]  # by plane


def coded(length: int) -> int:
    return 8 * ceil_shift(length, 3)


def plane_size(header: Header, plane: int) -> tuple[int, int, int]:
    stream = header.stream
    sx, sy = stream.subsampling(plane)
    return coded(stream.width) >> sx, coded(stream.height) >> sy, header.frames


def tile_edges(length: int, tile_scale: int) -> list[int]:
    n = max((length + (384 << tile_scale)) >> (9 + tile_scale), 1)
    return [i * ((length + 127) >> 7) // n * 128 for i in range(n)] + [coded(length)]


def tiles(stream: Stream) -> list[Tile]:
    shifts = [stream.subsampling(plane) for plane in range(stream.planes)]
    return [[Layer(x0 >> sx, y0 >> sy, x1 >> sx, y1 >> sy) for sx, sy in shifts]
            for y0, y1 in pairwise(tile_edges(stream.height, stream.tile_scale))
            for x0, x1 in pairwise(tile_edges(stream.width, stream.tile_scale))]


def least_length(header: Header, tile: Tile) -> int:
    if header.type != Type.KEY:
        return 1
    if header.stream.version >= 2:
        return 1 + (tile[0].area * header.stream.group_size >> 14)
    return 1 + (sum(layer.area for layer in tile) * header.stream.group_size >> 13)
