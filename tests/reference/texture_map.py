"""Section 5.11: the syntax of the texture map."""

from .arithmetic import ArithmeticDecoder, Weights
from .conventions import clip
from .geometry import TilePlane
from .quantiser import Square, squares

HIGHER = [65536 * (3 * (n & 1) + 3 * ((n >> 1) & 1) + (n >> 3)) - 229376 for n in range(16)]


def read_texture_map(coder: ArithmeticDecoder, luma: TilePlane,
                     max_level: int) -> dict[Square, int]:
    higher, excess, rung = Weights([16], HIGHER), Weights.zeros(8), Weights.zeros(7)
    levels: dict[Square, int] = {}
    for i, j in squares(luma.x0, luma.y0, luma.x1, luma.y1, 4):
        u = levels.get((i, j - 1), levels.get((i - 1, j), 0))
        left, ul, ur = (levels.get(at, u) for at in ((i - 1, j), (i - 1, j - 1), (i + 1, j - 1)))
        level = 0
        while level < max_level:
            n = (left > level) + 2 * (u > level) + 4 * (ul > level) + 8 * (ur > level)
            if not coder.bit(higher[n], excess[clip(left + u - 2 * level + 2, 0, 7)], rung[level],
                             shift=2):
                break
            level += 1
        levels[i, j] = level
    return levels
