"""Section 5.7: the block vectors of COPY blocks."""

from __future__ import annotations

from .arithmetic import ArithmeticDecoder, Model
from .context import Context, luma_block_at_centre
from .conventions import sat
from .picture import Block, Kind, Picture, BlockVector


def bvs_of(block: Block | None) -> tuple[BlockVector, ...]:
    return block.bvs if block else ()


def pair(block: Block | None) -> bool:
    return len(set(bvs_of(block))) == 2


class BlockVectorReader:
    """Serves one tile plane."""

    def __init__(self, coder: ArithmeticDecoder, model: Model, picture: Picture,
                 plane: int) -> None:
        self.coder = coder
        self.model = model
        self.picture = picture
        self.plane = plane
        self.recent: list[BlockVector] = []

    def candidates(self, block: Block, c: Context) -> list[BlockVector]:
        found = list(bvs_of(c.guide)) if self.plane == 2 else []
        if self.plane > 0:
            sx, sy = self.picture.header.seq.subsampling(self.plane)
            luma = luma_block_at_centre(self.picture, self.plane, block.box)
            found += [(x >> sx, y >> sy) for x, y in luma.bvs]
        return list(dict.fromkeys([*found, *bvs_of(c.left), *bvs_of(c.above), *self.recent]))

    def read(self, block: Block, c: Context) -> None:
        candidates = self.candidates(block, c)
        two = not self.picture.header.seq.exact and self.coder.bit(
            self.model["two_domains"][pair(c.left) + pair(c.above)][c.size])
        first = self.read_bv(block, c, candidates, 0)
        second = self.read_bv(block, c, candidates, 1) if two else first
        block.bvs = first, second
        self.recent = list(dict.fromkeys([first, second, *self.recent]))[:24]

    def read_bv(self, block: Block, c: Context, candidates: list[BlockVector],
                k: int) -> BlockVector:
        coder, m = self.coder, self.model
        n = c.count(Kind.COPY)
        if candidates and coder.bit(m["bv_known"][k][n][c.size]):
            x, y = candidates[coder.number([m["bv_index"][k][n]], len(candidates) - 1)]
            if not coder.bit(m["bv_has_delta"][k][c.size]):
                return x, y
            block.vectors += 1
            dx = coder.signed([m["bv_delta"][0]], 8)
            dy = coder.signed([m["bv_delta"][1 + (dx != 0)]], 8)
            return sat(x + dx), sat(y + dy)
        block.vectors += 1
        y = self.distance(1)
        x = self.distance(0)
        f = 1 + coder.uniform(15) if coder.bit(m["bv_flags"][2]) else 0
        return 4 * x + (f & 3), 4 * y + (f >> 2)

    def distance(self, a: int) -> int:
        coder, m = self.coder, self.model
        if not coder.bit(m["bv_far"][a][0]):
            return 0
        o = min(coder.tree([m["bv_far"][a]], 4), 12)
        v = (1 << o) + coder.uniform(1 << o)
        return -v if coder.bit(m["bv_flags"][a]) else v
