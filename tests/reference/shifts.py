"""Section 5.7: the shifts of COPY blocks."""

from .arithmetic import ArithmeticDecoder, Model
from .context import Context, is_of, luma_block_at_centre
from .conventions import sat
from .picture import Block, Kind, Picture, Shift


def shifts_of(block: Block | None) -> tuple[Shift, ...]:
    return block.shifts if block else ()


def pair(block: Block | None) -> bool:
    return len(set(shifts_of(block))) == 2


class ShiftReader:
    """Serves one layer."""

    def __init__(self, coder: ArithmeticDecoder, model: Model, picture: Picture,
                 plane: int) -> None:
        self.coder = coder
        self.model = model
        self.picture = picture
        self.plane = plane
        self.recent: list[Shift] = []

    def candidates(self, block: Block, c: Context) -> list[Shift]:
        found = list(shifts_of(c.guide)) if self.plane == 2 else []
        if self.plane > 0:
            sx, sy = self.picture.header.stream.subsampling(self.plane)
            luma = luma_block_at_centre(self.picture, self.plane, block.box)
            found += [(x >> sx, y >> sy) for x, y in luma.shifts]
        return list(dict.fromkeys([*found, *shifts_of(c.left), *shifts_of(c.above), *self.recent]))

    def read(self, block: Block, c: Context) -> None:
        candidates = self.candidates(block, c)
        two = not self.picture.header.stream.exact and self.coder.bit(
            self.model["two_domains"][pair(c.left) + pair(c.above)][c.size])
        first = self.read_shift(block, c, candidates, 0)
        second = self.read_shift(block, c, candidates, 1) if two else first
        block.shifts = first, second
        self.recent = list(dict.fromkeys([first, second, *self.recent]))[:24]

    def read_shift(self, block: Block, c: Context, candidates: list[Shift], k: int) -> Shift:
        coder, m = self.coder, self.model
        n = is_of(c.left, Kind.COPY) + is_of(c.above, Kind.COPY)
        if candidates and coder.bit(m["shift_known"][k][n][c.size]):
            x, y = candidates[coder.number([m["shift_index"][k][n]], len(candidates) - 1)]
            if not coder.bit(m["shift_nudged"][k][c.size]):
                return x, y
            block.vectors += 1
            dx = coder.signed([m["shift_nudge"][0]], 8)
            dy = coder.signed([m["shift_nudge"][1 + (dx != 0)]], 8)
            return sat(x + dx), sat(y + dy)
        block.vectors += 1
        y = self.distance(1)
        x = self.distance(0)
        f = 1 + coder.uniform(15) if coder.bit(m["shift_flags"][2]) else 0
        return 4 * x + (f & 3), 4 * y + (f >> 2)

    def distance(self, a: int) -> int:
        coder, m = self.coder, self.model
        if not coder.bit(m["shift_far"][a][0]):
            return 0
        o = min(coder.tree([m["shift_far"][a]], 4), 12)
        v = (1 << o) + coder.uniform(1 << o)
        return -v if coder.bit(m["shift_flags"][a]) else v
