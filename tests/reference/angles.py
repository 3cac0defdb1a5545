"""Section 5.8: the angles of INTRA blocks."""

from __future__ import annotations

from .arithmetic import ArithmeticDecoder, Model
from .context import Context
from .picture import Block


def angular(block: Block | None) -> bool:
    return block is not None and block.angle is not None


def read_angle(coder: ArithmeticDecoder, m: Model, c: Context) -> int | None:
    """Returns None for a planar block."""
    if not coder.bit(m["directed"][angular(c.left) + angular(c.above)][c.size],
                     m["directed_guide"][angular(c.guide)]):
        return None
    known = list(dict.fromkeys(b.angle for b in (c.guide, c.left, c.above)
                               if b and b.angle is not None))
    if known and coder.bit(m["angle_known"][len(known) - 1][c.size]):
        base = known[coder.unary(m["angle_index"], len(known))]
        return (base + coder.signed([m["angle_turn"][c.size]], 4)) & 63
    return coder.tree([m["angle"][c.size > 1]], 6)
