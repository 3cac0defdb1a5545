"""Section 5.5: the syntax of a block's coefficients."""

from collections import defaultdict
from itertools import product

from .arithmetic import ArithmeticDecoder, Model, Weights
from .context import Context
from .conventions import Box, Samples, clip, log2
from .picture import Block, Kind

NEXT = (0, 2), (5, 7), (1, 3), (6, 4), (2, 0), (4, 6), (3, 1), (7, 5)


def band(g: int) -> int:
    return g if g <= 3 else 4 if g <= 5 else 5 if g <= 8 else 6 if g <= 15 else 7


def diagonal(box: Box, g: int) -> tuple[int, int]:
    """lo(g) and hi(g)."""
    return max(g - min(box.h, 32) + 1, 0), min(g, min(box.w, 32) - 1)


def class_of(e: int) -> int:
    k = log2(e + 2)
    return min(2 * k + ((e + 2) >> (k - 1)) - 4, 17)


def earlier_slices(t: int, coefficients: Samples) -> dict[tuple[int, int], int]:
    """earlier(u, v) of slice t, which is empty if the slice uses no earlier ones."""
    earlier: dict[tuple[int, int], int] = defaultdict(int)
    for (u, v, other), coefficient in coefficients.items():
        if other in (t - 1, t - 2):
            m = min(abs(coefficient), 255) * (2 if other == t - 1 else 1)
            for i, j in product((-1, 0, 1), repeat=2):
                earlier[u - i, v - j] += (2 - abs(i)) * (2 - abs(j)) * m
    return earlier


def read_skip(coder: ArithmeticDecoder, m: Model, kind: Kind, c: Context) -> int:
    rows = (m["skip_kind"][kind - 3], m["skip_size"][c.size],
            m["skip_near"][sum(b.skip > 0 for b in (c.left, c.above) if b)])
    skip = 0
    while skip < 3 and coder.bit(*(row[skip] for row in rows)):
        skip += 1
    return skip


def read_start(coder: ArithmeticDecoder, m: Model, box: Box, top: int) -> int:
    a, b = diagonal(box, top)
    middle = (a + b) >> 1
    inset = [m["last_inset"][band(b - a)]]
    if b > a and coder.bit(m["last_side"][clip(box.lw - box.lh, -2, 2) + 2]):
        return b - coder.number(inset, b - middle - 1)
    return a + coder.number(inset, middle - a)


def read_level(coder: ArithmeticDecoder, energy: Weights, place: Weights, block: Weights) -> int:
    level, i = 1, 0
    while level < 2**23 and coder.bit(energy[min(i, 7)], place[i > 0], block[i > 0], shift=5):
        level *= 2
        i += 1
    return level // 2 + 1 + coder.uniform(level // 2) if level > 2 else level


def read_coefficients(coder: ArithmeticDecoder, m: Model, block: Block, c: Context,
                      version: int) -> Samples:
    """Returns the non-zero coefficients, by (u, v, t)."""
    box, kind, skip, size, near = block.box, block.kind, block.skip, c.size, c.near
    row = (m["skip_last"][skip - 1] if skip > 0 else m["last_kind"][kind] if kind < 4
           else m["drawn_last"][kind - 4] if kind < 7 else m["ranked_last"])
    coefficients: Samples = {}
    C, R = min(box.w, 32), min(box.h, 32)
    history = 0
    for t in range(box.d):
        if box.d > 1:
            weights = [m["slice_time"][box.ld - 1][min(t, 3)]]
            if t > 0:
                weights.append(m["slice_history"][history])
            if not coder.bit(*weights):
                history = 0
                continue
        first = int(t == 0 and (kind == Kind.FLAT if version >= 2 else kind != Kind.MOTION))
        type_ = 2 if t > 0 or skip > 0 else int(kind != Kind.FLAT)
        top = first + coder.number([m["last_area"][box.lw + box.lh - 4],
                                    m["last_near"][6 + history if t > 0 else near],
                                    row], C + R - 2 - first)
        history = 1 + band(top)
        start = read_start(coder, m, box, top)

        earlier = earlier_slices(t, coefficients) if version >= 2 else {}
        state = 0
        E = dict.fromkeys(range(-1, 33), 0)
        for g in range(top, first - 1, -1):
            lo, hi = diagonal(box, g)
            for u in range(start if g == top else lo, hi + 1):
                v, past, odd = g - u, band(top - g), state & 1
                e = (2 * E[u - 1] + 7 * (E[u] + E[u + 1])) >> 4
                class_ = class_of(e)
                ZB, LB = m["zero_block"][type_][near >> 1][past], m["level_block"][type_][past]
                if earlier:
                    earlier_class = class_of(earlier[u, v])
                    ZB = m["zero_earlier"][earlier_class][past]
                    LB = m["level_earlier"][earlier_class]
                place = min(u, v) + 1 if min(u, v) < 2 else 0
                is_mean = g == t == 0 and kind in (Kind.MAP, Kind.LUMA)
                Z = m["zero_mean"] if is_mean else m["zero_place"][size][band(g)]
                LP = m["level_place"][size][band(g)]
                if skip > 0:
                    Z, LP = m["skip_zero"][skip - 1][band(g)], m["skip_level"][skip - 1]
                level = magnitude = 0
                if (g == top and u == start) or coder.bit(
                        m["zero_energy"][2 if odd else state != 0][class_], Z[place], ZB, shift=5):
                    level = read_level(coder, m["level_energy"][odd][class_], LP, LB)
                    magnitude = 2 * level - odd
                    coefficients[u, v, t] = -magnitude if coder.even() else magnitude
                E[u] = (10 * e >> 4) + 6 * min(magnitude, 4095)
                state = NEXT[state][level & 1]
    return coefficients
