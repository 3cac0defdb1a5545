"""Section 8.1: deblocking."""

from dataclasses import replace
from itertools import product

from .conventions import Plane, Point, sat, weigh
from .picture import Block, Kind, Picture
from .quantiser import block_step

KINK = [8192, 1536] + [0] * 14


def left_alone(picture: Picture, plane: int, P: Block, Q: Block) -> bool:
    if picture.unfiltered(plane, P) or picture.unfiltered(plane, Q):
        return True
    if P.kind == Kind.MAP and P.region is Q.region:
        return True
    drift = 4 if picture.header.seq.version >= 3 else 0
    return (P.skipped and Q.skipped and P.mean_delta == Q.mean_delta
            and (plane != 0 or all(a.r == b.r and abs(a.vx - b.vx) <= drift >= abs(a.vy - b.vy)
                                   for a, b in zip(P.motion, Q.motion))))


def filter_line(X: Plane, P: Block, Q: Block, q0: Point, vertical: bool, limit: int) -> None:
    x, y, z = q0

    def across(block: Block) -> int:
        return block.box.lw if vertical else block.box.lh

    def side(block: Block, k: int) -> Point:
        """The place of sample k of P or Q."""
        n = k if block is Q else -1 - k
        return (x + n, y, z) if vertical else (x, y + n, z)

    a = X.at(*side(P, 0 if across(P) == 1 else 1)) >> 2
    b = X.at(*side(P, 0)) >> 2
    c = X.at(*side(Q, 0)) >> 2
    e = X.at(*side(Q, 0 if across(Q) == 1 else 1)) >> 2
    jump = c - b + ((c - b - (e - a)) >> 2)
    taken = max(min(abs(jump), (limit - abs(jump) - abs(a - b) - abs(e - c)) >> 1), 0)
    if taken == 0:
        return

    for block, sign in (P, 4), (Q, -4):
        if jump < 0:
            sign = -sign
        reach = 1 << min(across(block) - 1, 4)
        ramp = min(taken,
                   limit >> (across(block) + 1 + (block.activity > 0) + (block.activity > 2)))
        for k in range(reach):
            point = side(block, k)
            X.put(*point, sat(X.at(*point)
                              + weigh(sign * ramp, (2 * (reach - k) - 1) * 8192 // reach)
                              + weigh(sign * (taken - ramp), KINK[k])))


def deblock(picture: Picture, plane: int, X: Plane) -> None:
    header, blocks = picture.header, picture.partitions[plane].at
    strength = header.planes[plane].deblock
    if strength == 0:
        return
    for vertical, Q in product((True, False), picture.partitions[plane].blocks()):
        limit = min((block_step(picture, plane, Q.box) >> 8) * strength * 3 >> 4, 16383)
        edge = replace(Q.box, lw=0) if vertical else replace(Q.box, lh=0)
        for x, y, z in edge.points():
            P = blocks.get((x - 1, y, z) if vertical else (x, y - 1, z))
            if P and not left_alone(picture, plane, P, Q):
                filter_line(X, P, Q, (x, y, z), vertical, limit)
