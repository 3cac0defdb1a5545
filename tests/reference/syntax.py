"""Sections 5.1 to 5.3: the partition of a tile plane, and its blocks."""

from __future__ import annotations

from dataclasses import replace
from itertools import product

from .angles import read_angle
from .arithmetic import ArithmeticDecoder, Model
from .coefficients import read_coefficients, read_skip
from .context import Context, activity, context_of, is_of
from .conventions import Box, ceil_shift, clip, log2, sat
from .geometry import TilePlane
from .header import Type, is_chroma
from .motion import MotionReader
from .palette import Palette
from .picture import (FLIP_X, FLIP_Y, HALVE, REVERSE, TRANSPOSE, Available, Block, Kind, Map,
                      Picture, domain_sides)
from .ranked import is_ranked, read_ranked_map
from .block_vectors import BlockVectorReader

Split = tuple[int, int, int]  # 1 for each of x, y and time that is halved
NO_SPLIT, IN_X, IN_Y, IN_BOTH, IN_TIME = (0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0), (0, 0, 1)
SCALES = (2, 4, 6, 8, 11, 16, 22, 32), (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 19, 23, 27, 32)


def available_to_parts(split: Split, available: Available) -> list[Available]:
    """The flags of section 7.4, which mean nothing in a picture that can be split in time."""
    a, b = available
    return {IN_X: [(1, b), (a, 0)],
            IN_Y: [(a, 1), (0, b)],
            IN_BOTH: [(1, 1), (a, 0), (1, b), (0, 0)],
            IN_TIME: [available, available]}[split]


def extend(m: Map, a: Box, b: Box) -> Map:
    u = a.x + a.w - b.x - b.w if m.flags & FLIP_X else b.x - a.x
    v = a.y + a.h - b.y - b.h if m.flags & FLIP_Y else b.y - a.y
    t = a.z + a.d - b.z - b.d if m.flags & REVERSE else b.z - a.z
    if m.flags & TRANSPOSE:
        u, v = v, u
    if m.flags & HALVE:
        t *= 2
    return Map(sat(m.mx + u), sat(m.my + v), clip(m.mz + t, -128, 127), m.flags)


class TilePlaneReader:
    def __init__(self, coder: ArithmeticDecoder, model: Model, picture: Picture, plane: int,
                 tp: TilePlane, palette: Palette | None) -> None:
        self.coder = coder
        self.model = model
        self.picture = picture
        self.plane = plane
        self.tp = tp
        self.palette = palette
        self.bv_reader = BlockVectorReader(coder, model, picture, plane)
        self.motion = MotionReader(coder, model, picture, tp)
        self.plane_header = picture.header.planes[plane]
        self.seq = picture.header.seq
        self.frames = picture.header.frames
        self.partition = picture.partitions[plane]

    def read(self) -> None:
        for superblock in self.tp.superblocks(self.frames):
            self.read_box(superblock, (1, 0))

    def context(self, box: Box) -> Context:
        return context_of(self.picture, self.plane, self.tp, box)

    # 5.1 Partition

    def read_box(self, box: Box, available: Available) -> None:
        if box.x >= self.tp.x1 or box.y >= self.tp.y1 or box.z >= self.frames:
            return
        split = self.forced_split(box)
        if split == NO_SPLIT:
            split = self.read_split(box)
        if split == NO_SPLIT:
            self.partition.add(self.tp, self.read_block(box, available))
            return
        part = replace(box, lw=box.lw - split[0], lh=box.lh - split[1], ld=box.ld - split[2])
        corners = product(range(box.z, box.z + box.d, part.d), range(box.y, box.y + box.h, part.h),
                          range(box.x, box.x + box.w, part.w))
        for (z, y, x), flags in zip(corners, available_to_parts(split, available)):
            self.read_box(replace(part, x=x, y=y, z=z), flags)

    def forced_split(self, box: Box) -> Split:
        if box.z + box.d > self.frames:
            return IN_TIME
        return int(box.x + box.w > self.tp.x1), int(box.y + box.h > self.tp.y1), 0

    def read_split(self, box: Box) -> Split:
        bit, m, c = self.coder.bit, self.model, self.context(box)
        lw, lh, ld = box.lw, box.lh, box.ld
        least_side = 2 if self.seq.pure else 4
        can_x, can_y = box.w > least_side, box.h > least_side
        A = clip(c.above.box.lw - lw, -2, 1) + 3 if c.above else 0
        L = clip(c.left.box.lh - lh, -2, 1) + 3 if c.left else 0
        G = clip((c.guide.box.lw + c.guide.box.lh - lw - lh) >> 1, -3, 1) + 4 if c.guide else 0
        shape = m["split_shape"][lw - 1][lh - 1]
        around = m["split_near"][A][L]
        guided = m["split_guide"][G]

        if ld > 0:
            b = c.left or c.above
            D = clip(ld - b.box.ld, -1, 2) + 2 if b else 0
            if bit(shape[1], m["split_depth"][D][0], m["split_depth"][ld][1]):
                return IN_TIME
        if not (can_x or can_y) or not bit(shape[0], around[0], guided[0]):
            return NO_SPLIT
        if can_x != can_y:
            return IN_X if can_x else IN_Y
        if lw == lh and bit(shape[2], around[2], guided[2]):
            return IN_BOTH
        return IN_X if bit(shape[3], around[3]) else IN_Y

    # 5.2 Blocks

    def read_block(self, box: Box, available: Available) -> Block:
        c = self.context(box)
        block = Block(box, self.read_kind(box, c), available)
        if block.kind == Kind.MAP:
            self.join_or_read_map(block, c)
        elif block.kind == Kind.LUMA:
            like = next((b.scale for b in (c.left, c.above) if b and b.kind == Kind.LUMA), 0)
            block.scale = self.read_scale(box, c, 3, like)
        elif block.kind == Kind.MOTION and self.plane == 0:
            self.motion.read(block, c)
        elif block.kind == Kind.COPY:
            self.bv_reader.read(block, c)
            if self.palette:
                self.palette.take_along(box, block.bvs[0])
        elif block.kind == Kind.RANKED:
            block.ranked = read_ranked_map(self.coder, self.model, box, c)
        elif block.kind == Kind.INTRA:
            if self.seq.version >= 3 or self.plane_header.copies:
                block.angle = read_angle(self.coder, self.model, c)
        elif block.kind == Kind.PALETTE and self.palette:
            block.colours = self.palette.read_block(box)

        if not self.seq.pure and block.kind != Kind.PALETTE and self.is_coded(block, c):
            if (self.seq.version >= 3 and self.plane_header.palettes and block.kind >= 3
                    and max(box.w, box.h) <= 32):
                block.skip = read_skip(self.coder, self.model, block.kind, c)
            block.coefficients = read_coefficients(self.coder, self.model, block, c,
                                                   self.seq.version)

        if ((block.kind == Kind.MOTION and self.seq.pure)
                or (block.kind in (Kind.FLAT, Kind.LUMA, Kind.MAP) and not block.joined)):
            block.mean_delta = self.read_mean_delta(block, c)
        return block

    def kinds(self) -> list[tuple[Kind, bool]]:
        """The kinds in the order in which they are asked for, and whether each is allowed."""
        return [(Kind.MOTION, self.picture.header.type == Type.INTER),
                (Kind.PALETTE, self.palette is not None),
                (Kind.COPY, self.plane_header.copies),
                (Kind.RANKED, self.plane_header.ranked),
                (Kind.INTRA, self.plane_header.intra),
                (Kind.LUMA, is_chroma(self.plane)),
                (Kind.MAP, self.plane_header.maps)]

    def read_kind(self, box: Box, c: Context) -> Kind:
        m = self.model

        def is_kind(k: Kind) -> int:
            if k == Kind.RANKED:
                return is_ranked(self.coder, m, box, c)
            name, i = ("drawn", k - 4) if k > 3 else ("kind", k - 1)
            return self.coder.bit(
                m[f"{name}_size"][c.size][i],
                m[f"{name}_near"][c.count(k)][is_of(c.guide, k)][i],
                m[f"{name}_activity"][c.near][i])

        return next((k for k, allowed in self.kinds() if allowed and is_kind(k)), Kind.FLAT)

    def is_coded(self, block: Block, c: Context) -> int:
        m = self.model
        if block.kind == Kind.COPY:
            row = m["drawn_coded"][block.vectors > 0]
        elif block.kind == Kind.INTRA:
            row = m["drawn_coded"][2]
        elif block.kind == Kind.RANKED:
            row = m["ranked_coded"]
        else:
            row = m["coded_size"][block.kind + (block.vectors > 0)]
        return self.coder.bit(row[c.size], m["coded_near"][activity(c.left)][activity(c.above)],
                              m["coded_guide"][c.guide.activity + 1 if c.guide else 0])

    def read_mean_delta(self, block: Block, c: Context) -> int:
        m = self.model
        K = 4 + (block.activity > 2) if block.kind == Kind.FLAT and block.activity else block.kind
        N = 7
        if c.left or c.above:
            N = min(log2(2 * sum(abs(b.mean_delta) for b in (c.left, c.above) if b) + 1), 6)
        v = self.coder.number([m["mean_size"][c.size], m["mean_kind"][K], m["mean_near"][N]], 65535)
        return -v if v > 0 and self.read_mean_sign(block, c) else v

    def read_mean_sign(self, block: Block, c: Context) -> int:
        if not self.seq.pure_v3:
            return self.coder.even()
        left, above, guide = (clip(b.mean_delta if b else 0, -2, 2) + 2
                              for b in (c.left, c.above, c.guide))
        F = 1 + (block.scale < 0) if block.kind == Kind.LUMA else 0
        return self.coder.bit(self.model["mean_sign"][block.kind == Kind.MOTION][left][above],
                              self.model["mean_sign_guide"][self.plane == 2][F][guide])

    # 5.3 Maps

    def join_or_read_map(self, block: Block, c: Context) -> None:
        bit, m, box = self.coder.bit, self.model, block.box
        sides = [b for b in (c.left, c.above) if b and b.kind == Kind.MAP]
        both = len(sides) == 2
        if sides and bit(m["join"][c.size][both]):
            side = bit(m["join_side"][clip(box.lw - box.lh, -1, 1) + 1]) if both else 0
            block.region = sides[side].region
            head = block.region[0]
            block.map, block.scale = extend(head.map, head.box, box), head.scale
        else:
            block.map, origin, like = self.read_map(box, c)
            block.scale = self.read_scale(box, c, origin, like)
        block.region.append(block)

    def map_candidates(self, box: Box, c: Context) -> list[tuple[Map, int]]:
        """Each with its scale."""
        maps: dict[Map, int] = {}
        for b in c.left, c.above:
            if b and b.kind == Kind.MAP:
                maps.setdefault(extend(b.map, b.box, box), b.scale)
        if c.guide and c.guide.kind == Kind.MAP:
            sx, sy = self.seq.subsampling(1) if self.plane == 1 else (0, 0)
            mx, my, mz, flags = c.guide.map
            shrunk = Map(mx >> sx, my >> sy, mz, flags)
            maps.setdefault(extend(shrunk, c.guide.box.shrunk(sx, sy), box), c.guide.scale)
        return list(maps.items())

    def read_map(self, box: Box, c: Context) -> tuple[Map, int, int]:
        """Returns the map, origin and like."""
        coder, m, tp = self.coder, self.model, self.tp
        candidates = self.map_candidates(box, c)
        if candidates and coder.bit(m["copy"][c.size]):
            taken, like = candidates[coder.unary(m["copy_index"], len(candidates))]
            return taken, 0, like

        is_far = coder.bit(m["far"][c.size])
        flags = coder.tree([m["isometry"][2 if is_far else c.size > 1]], 3)
        if is_far:
            s = (box.lw + box.lh < 7) + (box.lw + box.lh < 4)
            mx = tp.x0 // 2 + (coder.uniform(ceil_shift(tp.x1 - tp.x0, s + 1)) << s)
            my = tp.y0 // 2 + (coder.uniform(ceil_shift(tp.y1 - tp.y0, s + 1)) << s)
        else:
            sized, axis = m["offset_size"][c.size], m["offset_axis"]
            dx = coder.signed([sized, axis[0]], 12)
            dy = coder.signed([sized, axis[1 + (dx != 0) + (abs(dx) > 2)]], 12)
            dw, dh = domain_sides(box, flags)
            mx = ((2 * box.x + box.w - 2 * dw) >> 2) + dx
            my = ((2 * box.y + box.h - 2 * dh) >> 2) + dy
        mz = 0
        if self.frames > 1:
            mz = box.z + coder.signed([m["time_offset"]], 16)
            if coder.bit(m["time_flags"][0]):
                flags |= HALVE
            if box.ld > 0 and coder.bit(m["time_flags"][1]):
                flags |= REVERSE
        return Map(mx, my, mz, flags), 1 + is_far, 0

    def read_scale(self, box: Box, c: Context, origin: int, like: int) -> int:
        m, volume = self.model, box.lw + box.lh + box.ld
        if self.seq.pure_v3 and volume < 11:
            return self.read_geometric_scale(int(volume > 4), c.size, origin, like)
        s = int(volume < 11)
        negative = self.coder.bit(m["scale_sign"][origin])
        v = (self.coder.tree([m["scale_origin"][origin], m["scale_size"][s]], 5 - s) + 1) << s
        return -v if negative else v

    def read_geometric_scale(self, f: int, size: int, origin: int, like: int) -> int:
        m = self.model
        negative = self.coder.bit(m["geometric_sign"][origin][size],
                                  m["geometric_sign_like"][origin][(like > 0) + 2 * (like < 0)])
        K = min(1 + log2(max(like * like // 4, 1)), 7) if like and (like < 0) == negative else 0
        v = SCALES[f][self.coder.tree([m["geometric_origin"][f][origin],
                                       m["geometric_size"][f][size], m["geometric_like"][f][K]],
                                      3 + f)]
        return -v if negative else v


class EmptyTileReader(TilePlaneReader):
    """Section 3: a tile plane of an empty tile, for which no bit is read."""

    def read_split(self, box: Box) -> Split:
        return NO_SPLIT

    def read_block(self, box: Box, available: Available) -> Block:
        return Block(box, Kind.MOTION, available)
