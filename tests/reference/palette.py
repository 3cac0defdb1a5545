"""Section 5.9: a tile plane's palette."""

from __future__ import annotations

from .arithmetic import ArithmeticDecoder, Model
from .conventions import Box, Samples, require
from .geometry import TilePlane
from .palette_indices import IndexReader, Indices
from .picture import BlockVector


class Palette:
    """The colours and indices of a tile plane that has some."""

    def __init__(self, coder: ArithmeticDecoder, tp: TilePlane, subsampling: tuple[int, int],
                 colours: list[int], background: int, earlier: list["Palette | None"]) -> None:
        self.tp = tp
        self.colours = colours
        self.background = background
        self.indices: dict[tuple[int, int], int] = {}
        self.own = Indices(self.index, subsampling)
        self.earlier: list[Indices | None] = [other.own if other else None for other in earlier]
        self.reader = IndexReader(coder, tp.area, len(colours), background)

    def index(self, x: int, y: int) -> int:
        return self.indices.get((x, y), self.background)

    def read_block(self, box: Box) -> Samples:
        """Returns the colours of a PALETTE block."""
        for x, y, _ in box.points():
            self.indices[x, y] = self.reader.read(self.own, self.earlier, x, y)
        return {(x, y, z): self.colours[self.index(x, y)] for x, y, z in box.points()}

    def take_along(self, box: Box, bv: BlockVector) -> None:
        dx, dy = bv[0] >> 2, bv[1] >> 2
        if self.tp.holds_moved(box, dx, dy):
            for y in range(box.y, box.y + box.h):
                self.indices.update({(x, y): self.index(x + dx, y + dy)
                                     for x in range(box.x, box.x + box.w)})


def read_palette(coder: ArithmeticDecoder, m: Model, tp: TilePlane, subsampling: tuple[int, int],
                 earlier: list[Palette | None]) -> Palette | None:
    """earlier has the palettes of the tile's tile planes so far. None means no colours."""
    count = coder.number([m["colours"][0]], 1024)
    if count == 0:
        return None
    s = coder.uniform(16)
    background = coder.uniform(count)
    colours, v = [], -1
    for _ in range(count):
        v += 1 + coder.number([m["colours"][1]], max((65535 >> s) - v - 1, 0))
        colours.append((v << s) - 32768)
    require(colours[-1] <= 32767, "a colour is out of range")
    return Palette(coder, tp, subsampling, colours, background, earlier)
