"""The start of section 5: a box's neighbours, and the contexts that come from them."""

from __future__ import annotations

from dataclasses import dataclass

from .conventions import Box, clip
from .geometry import TilePlane
from .header import Header, Type
from .picture import Block, Kind, Picture


@dataclass
class Context:
    left: Block | None
    above: Block | None
    guide: Block | None
    size: int

    @property
    def near(self) -> int:
        if self.left and self.above:
            return (self.left.activity + self.above.activity + 1) >> 1
        return activity(self.left or self.above)

    def count(self, *kinds: Kind) -> int:
        """How many of left and above are of one of these kinds."""
        return sum(b is not None and b.kind in kinds for b in (self.left, self.above))


def activity(block: Block | None) -> int:
    return block.activity if block else 0


def is_of(block: Block | None, kind: Kind) -> bool:
    return block is not None and block.kind == kind


def luma_block_at_centre(picture: Picture, plane: int, box: Box) -> Block:
    sx, sy = picture.header.seq.subsampling(plane)
    return picture.partitions[0].at[(box.x + box.w // 2) << sx, (box.y + box.h // 2) << sy, box.z]


def size_class(header: Header, box: Box) -> int:
    if not header.seq.pure_v3:
        return clip((box.lw + box.lh - 3) >> 1, 0, 4)
    v = box.lw + box.lh + box.ld
    return clip(min(v - 2, (v + 1) >> 1) - (header.type == Type.INTER or header.frames > 1), 0, 4)


def context_of(picture: Picture, plane: int, tp: TilePlane, box: Box) -> Context:
    x, y, z = box.x, box.y, box.z
    cx, cy = x + box.w // 2, y + box.h // 2
    blocks = picture.partitions[plane].at
    left = blocks[x - 1, y, z] if x > tp.x0 else None
    above = blocks[x, y - 1, z] if y > tp.y0 else None
    guide = None
    if plane == 1:
        guide = luma_block_at_centre(picture, plane, box)
    elif plane == 2:
        guide = picture.partitions[1].at[cx, cy, z]
    elif z > 0:
        guide = blocks[cx, cy, z - 1]
    return Context(left, above, guide, size_class(picture.header, box))
