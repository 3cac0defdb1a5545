"""Section 13.1: the syntax of RANKED blocks."""

from .arithmetic import ArithmeticDecoder, Model
from .context import Context, is_of
from .conventions import Box
from .picture import Kind, RankedMap


def is_ranked(coder: ArithmeticDecoder, m: Model, box: Box, c: Context) -> int:
    if not (c.left and c.above) or max(box.w, box.h) > 32:
        return 0
    near = m["ranked_near"][c.count(Kind.RANKED)][c.count(Kind.COPY)][is_of(c.guide, Kind.RANKED)]
    return coder.bit(m["ranked_size"][c.size], near, m["ranked_activity"][c.near])


def read_ranked_map(coder: ArithmeticDecoder, m: Model, box: Box, c: Context) -> RankedMap:
    beside = [b.ranked for b in (c.left, c.above) if b and b.ranked]
    sized = m["ratio_size"][c.size]
    if not coder.bit(m["ratio_near"][2 + sum(1 if b.ratio else -1 for b in beside)], sized[0]):
        ratio = 0
    else:
        ratio = 2 + coder.bit(sized[2]) if coder.bit(sized[1]) else 1
    if coder.bit(m["blend_size"][ratio][c.size],
                 m["blend_near"][sum(b.blended > 1 for b in beside)]):
        count, rank = 2 << coder.unary(m["blend_count"][ratio], 4), 0
    else:
        count, rank = 1, coder.number([m["rank"][ratio]], 31)
    contrast = 16 - 4 * coder.unary(m["contrast"], 3) if ratio == 3 else 16
    far = ratio != 3 and c.count(Kind.COPY, Kind.RANKED) + (box.lw + box.lh >= 6) >= 2
    return RankedMap(ratio, count, rank, contrast, far)
