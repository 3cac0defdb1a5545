"""Section 5.4: the motion of a luma block."""

from __future__ import annotations

from .arithmetic import ArithmeticDecoder, Model, Weights
from .context import Context
from .conventions import Box, sat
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

    def candidates(self, box: Box, guide: Block | None) -> list[Motion]:
        x, y, w, h = box.x, box.y, box.w, box.h
        picture, future = self.picture, self.picture.future
        candidates: list[Motion] = []

        def add(motion: Motion) -> None:
            if len(candidates) < 5 and motion not in candidates:
                candidates.append(motion)

        if guide and guide.kind == Kind.MOTION:
            add(guide.motion)
        for i, j in (x - 1, y + h - 1), (x + w - 1, y - 1), (x - 1, y), (x, y - 1), (x - 1, y - 1):
            if len(candidates) < 3 and i >= self.tp.x0 and j >= self.tp.y0:
                block = picture.partitions[0].at[i, j, box.z]
                if block.kind == Kind.MOTION:
                    add(block.motion)
        f = picture.references[future].motion_field.get(((x + w // 2) >> 3, (y + h // 2) >> 3),
                                                        TimedVector(0, 0, 1))
        add((picture.scale_vector(f, 0), picture.scale_vector(f, future)))
        if len(candidates) >= 2:
            add((candidates[0][0], candidates[1][1]))
        add((ZERO, Vector(0, 0, future)))
        return candidates

    def read(self, block: Block, c: Context) -> None:
        coder, m = self.coder, self.model
        sides = [b for b in (c.left, c.above) if b]
        has_own_motion = sum(b.choice > 0 or b.vectors > 0 for b in sides)
        block.choice = coder.unary(m["candidate"][has_own_motion], 5)
        candidates = self.candidates(block.box, c.guide)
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
