"""Section 5.4: the motion of a luma block."""

from __future__ import annotations

from .arithmetic import ArithmeticDecoder, Model, Weights
from .context import Context
from .conventions import div, sat
from .geometry import TilePlane
from .picture import ZERO, Block, Kind, Motion, Picture, Vector, TimedVector


def moved(v: Vector, dx: int, dy: int) -> Vector:
    return Vector(sat(v.vx + dx), sat(v.vy + dy), v.r)


class MotionReader:
    def __init__(self, coder: ArithmeticDecoder, model: Model, picture: Picture,
                 tp: TilePlane) -> None:
        self.coder = coder
        self.model = model
        self.picture = picture
        self.tp = tp
        self.version = picture.header.seq.version

    def places(self, block: Block) -> list[tuple[int, int]]:
        """Where the neighbours lie whose motions may be candidates."""
        x, y, w, h = block.box.x, block.box.y, block.box.w, block.box.h
        above_right = (self.version >= 3 and self.picture.header.frames == 1
                       and block.available[0] and x + w < self.tp.x1)
        places = [(x - 1, y + h - 1), (x + w - 1, y - 1),
                  (x + w, y - 1) if above_right else (x - 1, y), (x, y - 1), (x - 1, y - 1)]
        return [(i, j) for i, j in places if i >= self.tp.x0 and j >= self.tp.y0]

    def halfway(self, a: Vector, other: Vector) -> Vector:
        b = self.picture.retarget(other, a.r)
        return Vector(div(a.vx + b.vx, 2), div(a.vy + b.vy, 2), a.r)

    def candidates(self, block: Block, guide: Block | None) -> list[Motion]:
        x, y, w, h = block.box.x, block.box.y, block.box.w, block.box.h
        picture, future = self.picture, self.picture.future
        candidates: list[Motion] = []

        def add(motion: Motion) -> None:
            if len(candidates) < 5 and motion not in candidates:
                candidates.append(motion)

        if guide and guide.kind == Kind.MOTION:
            add(guide.motion)
        for i, j in self.places(block):
            neighbour = picture.partitions[0].at[i, j, block.box.z]
            if len(candidates) < 3 and neighbour.kind == Kind.MOTION:
                add(neighbour.motion)
        f = picture.references[future].motion_field.get(((x + w // 2) >> 3, (y + h // 2) >> 3),
                                                        TimedVector(0, 0, 1))
        add((picture.scale_vector(f, 0), picture.scale_vector(f, future)))
        if len(candidates) >= 2:
            a, b = candidates[:2]
            if self.version >= 3:
                add((self.halfway(a[0], b[0]), self.halfway(a[1], b[1])))
            add((a[0], b[1]))
        add((ZERO, Vector(0, 0, future)))
        return candidates

    def read(self, block: Block, c: Context) -> None:
        coder, m = self.coder, self.model
        sides = [b for b in (c.left, c.above) if b]
        has_own_motion = sum(b.choice > 0 or b.vectors > 0 for b in sides)
        block.choice = coder.unary(m["candidate"][has_own_motion], 5)
        candidates = self.candidates(block, c.guide)
        base = candidates[min(block.choice, len(candidates) - 1)]
        if not coder.bit(m["refine"][c.size], m["refine_candidate"][block.choice],
                         m["refine_near"][sum(b.vectors > 0 for b in sides)]):
            block.motion = base
        elif self.version >= 2 and coder.bit(
                m["mirrored"][max((b.vectors for b in sides), default=0)][c.size]):
            block.vectors = 1
            first = self.offset(m["mirrored_delta"], base[0])
            change = self.picture.retarget(moved(first, -base[0].vx, -base[0].vy), base[1].r)
            block.motion = first, moved(base[1], change.vx, change.vy)
        else:
            block.vectors = 1 + coder.bit(m["two_vectors"][any(b.vectors == 2 for b in sides)])
            first = self.read_vector(base, block.vectors, 0)
            second = self.read_vector(base, block.vectors, 1) if block.vectors == 2 else first
            block.motion = first, second

    def read_vector(self, base: Motion, vectors: int, k: int) -> Vector:
        coder, m = self.coder, self.model
        n, j = len(self.picture.references), vectors - 1 + k
        if self.version == 1:
            r = (base[k].r + coder.unary(m["ref"][j], 3)) % n
        elif n == 1 or coder.bit(m["ref_kept"][j]):
            r = base[k].r
        else:
            r = coder.unary(m["ref_index"][j], n - 1)
            r += r >= base[k].r
        return self.offset(m["vector"][k], self.picture.retarget(base[k], r))

    def offset(self, rows: Weights, b: Vector) -> Vector:
        dx = self.coder.signed([rows[0]], 65535)
        dy = self.coder.signed([rows[1 + (dx != 0)]], 65535)
        return moved(b, dx, dy)
