"""What the syntax of section 5 yields, and what section 10 keeps between packets."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from .conventions import Box, Plane, Point, Samples, clip, rdiv, sat
from .geometry import TilePlane
from .header import Header

FLIP_X, FLIP_Y, TRANSPOSE, REVERSE, HALVE = 1, 2, 4, 8, 16


class Kind(IntEnum):
    FLAT = 0
    MAP = 1
    LUMA = 2
    MOTION = 3
    COPY = 4
    INTRA = 5
    PALETTE = 6
    RANKED = 7


class Map(NamedTuple):
    """A map's place and flags. Its scale is the block's."""

    mx: int
    my: int
    mz: int
    flags: int


class RankedMap(NamedTuple):
    """The fields of section 13.1."""

    ratio: int
    blended: int  # the text's count, which a tuple has as a method
    rank: int
    contrast: int
    far: bool  # of section 13.2, which depends on the neighbours


class Vector(NamedTuple):
    vx: int
    vy: int
    r: int


class TimedVector(NamedTuple):
    vx: int
    vy: int
    a: int


Motion = tuple[Vector, Vector]
ZERO = Vector(0, 0, 0)
BlockVector = tuple[int, int]
Available = tuple[int, int]  # the two flags of section 7.4


@dataclass(eq=False)
class Block:
    box: Box
    kind: Kind
    available: Available
    map: Map = Map(0, 0, 0, 0)
    scale: int = 0
    region: list["Block"] = field(default_factory=list)  # one list for all its blocks, head first
    motion: Motion = (ZERO, ZERO)
    bvs: tuple[BlockVector, ...] = ()  # two in a COPY block
    angle: int | None = None  # if it is angular
    ranked: RankedMap | None = None
    colours: Samples = field(default_factory=dict)  # of a PALETTE block
    choice: int = 0
    vectors: int = 0
    skip: int = 0  # bit 0 leaves out the transform along x, and bit 1 that along y
    coefficients: Samples = field(default_factory=dict)  # the non-zero ones, by (u, v, t)
    has_residual: bool = False  # the activity of section 12.1
    mean_delta: int = 0
    mean: int = 0  # set in section 7.1

    @property
    def joined(self) -> bool:
        return self.kind == Kind.MAP and self.region[0] is not self

    @property
    def skipped(self) -> bool:
        return self.kind == Kind.MOTION and not self.coefficients

    @property
    def activity(self) -> int:
        if self.has_residual:
            return 1
        n = len(self.coefficients)
        q = n * 256 >> (self.box.lw + self.box.lh + self.box.ld)
        return 0 if n == 0 else 1 + (q >= 4) + (q >= 12) + (q >= 32) + (q >= 80)


@dataclass
class Partition:
    """The blocks of one plane."""

    tile_planes: dict[TilePlane, list[Block]] = field(default_factory=dict)
    at: dict[Point, Block] = field(default_factory=dict)

    def add(self, tp: TilePlane, block: Block) -> None:
        self.tile_planes.setdefault(tp, []).append(block)
        self.at.update(dict.fromkeys(block.box.points(), block))

    def blocks(self) -> list[Block]:
        return [block for blocks in self.tile_planes.values() for block in blocks]


@dataclass
class Reference:
    planes: list[Plane]
    shown: list[Plane]
    mask: Samples
    time: int
    motion_field: dict[tuple[int, int], TimedVector]  # without the blocks that are not MOTION
    keep: bool
    hidden: bool


@dataclass
class Picture:
    header: Header
    partitions: list[Partition]
    time: int
    references: list[Reference]
    qmap: dict[tuple[int, int], int] = field(default_factory=dict)  # by square
    mask: Samples = field(default_factory=dict)
    before_filters: list[Plane] = field(default_factory=list)  # level 0 before section 8
    finished: list[Plane] = field(default_factory=list)
    texture_map: dict[tuple[int, int], int] = field(default_factory=dict)  # none from empty tiles
    shown: list[Plane] = field(default_factory=list)  # the finished planes with their texture

    def unfiltered(self, plane: int, block: Block) -> bool:
        return self.header.planes[plane].palettes and (
            block.kind == Kind.PALETTE
            or (block.kind in (Kind.COPY, Kind.MOTION) and not block.coefficients))

    def age(self, r: int) -> int:
        age = clip(self.time - self.references[r].time, -64, 64) or 1
        return age + self.header.frames - 1 if age > 0 else age

    def far(self, r: int, z: int) -> int:
        """How many frames lie from frame z to a reference."""
        a = self.age(r)
        return a - (self.header.frames - 1 - z) if a > 0 else -a - z

    @property
    def future(self) -> int:
        return next((r for r in range(len(self.references)) if self.age(r) < 0), 0)

    def scale_vector(self, timed_vector: TimedVector, r: int) -> Vector:
        vx, vy, a = timed_vector
        t = -self.age(r) if a < 0 else self.age(r)
        return Vector(sat(rdiv(vx * t, abs(a))), sat(rdiv(vy * t, abs(a))), r)

    def timed_vector(self, v: Vector) -> TimedVector:
        return TimedVector(v.vx, v.vy, self.age(v.r))

    def retarget(self, v: Vector, r: int) -> Vector:
        return self.scale_vector(self.timed_vector(v), r)


def domain_sides(box: Box, flags: int) -> tuple[int, int]:
    return (box.h, box.w) if flags & TRANSPOSE else (box.w, box.h)
