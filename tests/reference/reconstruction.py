"""Section 7: level 0 of a plane, before the filters."""

from collections.abc import Callable, Iterable, Sequence

from .conventions import Plane, Point, Samples, clip, rdiv, sat
from .intra import predict_intra
from .geometry import TilePlane, plane_size, tiles
from .header import SequenceHeader, Type
from .picture import (FLIP_X, FLIP_Y, HALVE, REVERSE, TRANSPOSE, Block, Kind, Picture,
                      domain_sides)
from .motion_prediction import motion_prediction
from .primitives import add, halve, halved_sample, paint, residual, sample
from .quantiser import block_step
from .ranking import predict_ranked


def reconstruct(picture: Picture, plane: int) -> Plane:
    level0 = paint_base(picture, plane)
    has_maps = any(block.kind == Kind.MAP for block in picture.partitions[plane].blocks())
    level1 = sweep(picture, plane, level0) if has_maps else Plane(0, 0, 0)  # only maps read it
    for tp in picture.partitions[plane].tile_planes:
        complete(picture, plane, tp, level0, level1)
    return level0


# 7.1 The base

def mean_change(block: Block, step: int) -> int:
    n = block.box.lw + block.box.lh + block.box.ld
    unit = max(step * (181 if n & 1 else 256) >> (8 + (n >> 1)), 256)
    return clip((block.mean_delta * unit + 128) >> 8, -65535, 65535)


def predicted_mean(level0: Plane, tp: TilePlane, block: Block, own_residual: Samples) -> int:
    box = block.box
    border = []
    for z in range(box.z, box.z + box.d):
        if box.y > tp.y0:
            border += [level0.at(x, box.y - 1, z) - own_residual.get((x, box.y, z), 0)
                       for x in range(box.x, box.x + box.w)]
        if box.x > tp.x0:
            border += [level0.at(box.x - 1, y, z) - own_residual.get((box.x, y, z), 0)
                       for y in range(box.y, box.y + box.h)]
    return sat(rdiv(sum(border), len(border))) if border else 0


def copied(source: Plane, block: Block) -> Samples:
    box = block.box
    first, second = (sample(source, 8 * box.x + 2 * x, 8 * box.y + 2 * y, 0, box.w, box.h)
                     for x, y in block.bvs)
    return {(box.x + i, box.y + j, 0): (first[i][j] + second[i][j] + 1) >> 1
            for j in range(box.h) for i in range(box.w)}


def paint_block(picture: Picture, plane: int, tp: TilePlane, block: Block, level0: Plane,
                prediction: Samples) -> None:
    box = block.box
    change = mean_change(block, block_step(picture, plane, box))
    added = {} if block.kind in (Kind.MAP, Kind.LUMA) else residual(picture, plane, block)
    if block.kind == Kind.MOTION:
        values = {point: sat(prediction[point] + change) for point in box.points()}
    elif block.kind == Kind.COPY:
        values = copied(tp.part_of(level0, 0), block)
    elif block.kind == Kind.INTRA:
        values = predict_intra(level0, tp, block)
    elif block.ranked:
        values = predict_ranked(level0, tp, block, block.ranked)
    elif block.kind == Kind.PALETTE:
        values = block.colours
    else:
        if block.joined:
            block.mean = block.region[0].mean
        else:
            block.mean = sat(predicted_mean(level0, tp, block, added) + change)
        values = dict.fromkeys(box.points(), block.mean)
    paint(level0, values)
    add(level0, added)
    if block.kind == Kind.LUMA and picture.header.planes[plane].intra:
        complete_luma_block(picture, plane, block, level0)


def paint_base(picture: Picture, plane: int) -> Plane:
    header = picture.header
    level0 = Plane(*plane_size(header, plane))
    prediction = motion_prediction(picture, plane) if header.type == Type.INTER else {}
    for tp, blocks in picture.partitions[plane].tile_planes.items():
        for block in sorted(blocks, key=lambda block: block.kind != Kind.MOTION):
            paint_block(picture, plane, tp, block, level0, prediction)
    return level0


# 7.2 The sweep

def domain(block: Block, k: int, source: Plane) -> Samples:
    """D, at each place that the block covers on level k."""
    box = block.box.shrunk(k, k)
    mx, my, mz, flags = block.map

    def S(f: int) -> list[Sequence[int]]:
        return sample(source, 8 * mx >> k, 8 * my >> k, f, *domain_sides(box, flags))

    D = {}
    for t in range(box.d):
        f = box.d - 1 - t if flags & REVERSE else t
        frame: Sequence[Sequence[int]]
        if flags & HALVE:
            frame = [[(a + b + 1) >> 1 for a, b in zip(one, other)]
                     for one, other in zip(S(mz + 2 * f), S(mz + 2 * f + 1))]
        else:
            frame = S(mz + f)
        for j in range(box.h):
            for i in range(box.w):
                u = box.w - 1 - i if flags & FLIP_X else i
                v = box.h - 1 - j if flags & FLIP_Y else j
                if flags & TRANSPOSE:
                    u, v = v, u
                D[box.x + i, box.y + j, box.z + t] = frame[u][v]
    return D


def paint_mapped(level: Plane, D: Samples, factor: int, mean: int) -> None:
    M = rdiv(sum(D.values()), len(D))
    for point, value in D.items():
        level.put(*point, sat(((value - M) * factor + 64 * mean + 32) >> 6))


def map_region(region: list[Block], k: int, level: Plane,
               source_of: Callable[[Block], Plane]) -> None:
    D = {}
    for block in region:
        if block.box.lw >= k and block.box.lh >= k:
            D.update(domain(block, k, source_of(block)))
    if D:
        paint_mapped(level, D, 4 * region[0].scale, region[0].mean)


def sweep(picture: Picture, plane: int, level0: Plane) -> Plane:
    """Returns level 1."""
    levels = [level0]

    def map_all(k: int) -> None:
        for tp, blocks in picture.partitions[plane].tile_planes.items():
            source = levels[k + 1]
            if picture.header.seq.version >= 2:
                source = tp.part_of(source, k + 1)
            for block in blocks:
                if block.kind == Kind.MAP and not block.joined:
                    map_region(block.region, k, levels[k], lambda _: source)

    for _ in range(5):
        levels.append(halve(levels[-1]))
    for k in 4, 3, 2, 1:
        map_all(k)
    for _ in range(picture.header.planes[plane].passes):
        map_all(0)
        levels[1] = halve(level0)
    return levels[1]


# 7.3 Completion

def domain_lies_in(tp: TilePlane, block: Block, level1: Plane) -> bool:
    def along(m: int, side: int, length: int, start: int, end: int) -> bool:
        return 2 * clip(m, 0, length - 1) >= start and 2 * clip(m + side - 1, 0, length - 1) < end

    dw, dh = domain_sides(block.box, block.map.flags)
    return (along(block.map.mx, dw, level1.width, tp.x0, tp.x1)
            and along(block.map.my, dh, level1.height, tp.y0, tp.y1))


def luma_domain(luma: Plane, seq: SequenceHeader, points: Iterable[Point]) -> Samples:
    """Luma at places of a chroma plane."""
    sx, sy = seq.subsampling(1)
    D = {}
    for x, y, z in points:
        if sy:
            D[x, y, z] = halved_sample(luma, x, y, z)
        elif sx:
            D[x, y, z] = (luma.at(2 * x, y, z) + luma.at(2 * x + 1, y, z) + 1) >> 1
        else:
            D[x, y, z] = luma.at(x, y, z)
    return D


def complete_luma_block(picture: Picture, plane: int, block: Block, level0: Plane) -> None:
    header, seq = picture.header, picture.header.seq
    early = header.type == Type.KEY and seq.version >= 2 and len(tiles(seq)) > 1
    luma = picture.before_filters[0] if early else picture.finished[0]
    paint_mapped(level0, luma_domain(luma, seq, block.box.points()), 2 * block.scale, block.mean)
    add(level0, residual(picture, plane, block))


def complete(picture: Picture, plane: int, tp: TilePlane, level0: Plane, level1: Plane) -> None:
    completed = level1.copy()

    def source_of(block: Block) -> Plane:
        if picture.header.seq.version >= 2:
            return tp.part_of(completed, 1)
        return completed if domain_lies_in(tp, block, level1) else level1

    for block in picture.partitions[plane].tile_planes[tp]:
        if block.kind == Kind.LUMA and not picture.header.planes[plane].intra:
            complete_luma_block(picture, plane, block, level0)
        elif block.kind == Kind.MAP:
            if not block.joined:
                map_region(block.region, 0, level0, source_of)
            add(level0, residual(picture, plane, block))
            for point in block.box.shrunk(1, 1).points():
                completed.put(*point, halved_sample(level0, *point))
