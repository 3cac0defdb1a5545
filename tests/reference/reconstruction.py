"""Section 7: level 0 of a plane, before the filters."""

from collections.abc import Callable, Iterable

from .conventions import Plane, Point, Samples, clip, rdiv, sat
from .geometry import Layer, plane_size
from .header import Type
from .picture import (FLIP_X, FLIP_Y, HALVE, REVERSE, TRANSPOSE, Block, Kind, Picture,
                      domain_sides)
from .primitives import add, halve, halved_sample, motion_prediction, residual, sample


def reconstruct(picture: Picture, plane: int) -> Plane:
    level0 = paint_base(picture, plane)
    tools = picture.header.tools[plane]
    if tools.maps:
        level1 = sweep(level0, picture.partitions[plane].blocks(), tools.passes)
    else:
        level1 = halve(level0)  # which no block will read
    for layer in picture.partitions[plane].layers:
        complete(picture, plane, layer, level0, level1)
    return level0


# 7.1 The base

def mean_change(block: Block, step: int) -> int:
    n = block.box.lw + block.box.lh + block.box.ld
    unit = max(step * (181 if n & 1 else 256) >> (8 + (n >> 1)), 256)
    return clip((block.mean_delta * unit + 128) >> 8, -65535, 65535)


def predicted_mean(level0: Plane, layer: Layer, block: Block, own_residual: Samples) -> int:
    box = block.box
    border = []
    for z in range(box.z, box.z + box.d):
        if box.y > layer.y0:
            border += [level0.at(x, box.y - 1, z) - own_residual.get((x, box.y, z), 0)
                       for x in range(box.x, box.x + box.w)]
        if box.x > layer.x0:
            border += [level0.at(box.x - 1, y, z) - own_residual.get((box.x, y, z), 0)
                       for y in range(box.y, box.y + box.h)]
    return sat(rdiv(sum(border), len(border))) if border else 0


def paint_base(picture: Picture, plane: int) -> Plane:
    header = picture.header
    level0 = Plane(*plane_size(header.stream, plane))
    prediction = motion_prediction(picture, plane) if header.type == Type.INTER else {}
    for layer, blocks in picture.partitions[plane].layers.items():
        for block in blocks:
            step = header.block_step(plane, block.box)
            change = mean_change(block, step)
            added = residual(block, step) if block.kind in (Kind.FLAT, Kind.MOTION) else {}
            if block.kind == Kind.MOTION:
                for point in block.box.points():
                    level0.put(*point, sat(prediction[point] + change))
            else:
                if block.joined:
                    block.mean = block.region[0].mean
                else:
                    block.mean = sat(predicted_mean(level0, layer, block, added) + change)
                for point in block.box.points():
                    level0.put(*point, block.mean)
            add(level0, added)
    return level0


# 7.2 The sweep

def domain(block: Block, k: int, source: Plane) -> Samples:
    """D, at each place that the block covers on level k."""
    box = block.box.shrunk(k, k)
    mx, my, mz, flags = block.map

    def S(f: int) -> list[list[int]]:
        return sample(source, 8 * mx >> k, 8 * my >> k, f, *domain_sides(box, flags))

    D = {}
    for t in range(box.d):
        f = box.d - 1 - t if flags & REVERSE else t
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


def sweep(level0: Plane, blocks: list[Block], passes: int) -> Plane:
    """Returns level 1."""
    regions = [block.region for block in blocks if block.kind == Kind.MAP and not block.joined]
    levels = [level0]

    def map_all(k: int) -> None:
        for region in regions:
            map_region(region, k, levels[k], lambda _: levels[k + 1])

    for _ in range(5):
        levels.append(halve(levels[-1]))
    for k in 4, 3, 2, 1:
        map_all(k)
    for _ in range(passes):
        map_all(0)
        levels[1] = halve(level0)
    return levels[1]


# 7.3 Completion

def domain_lies_in(layer: Layer, block: Block, level1: Plane) -> bool:
    def along(m: int, side: int, length: int, start: int, end: int) -> bool:
        return 2 * clip(m, 0, length - 1) >= start and 2 * clip(m + side - 1, 0, length - 1) < end

    dw, dh = domain_sides(block.box, block.map.flags)
    return (along(block.map.mx, dw, level1.width, layer.x0, layer.x1)
            and along(block.map.my, dh, level1.height, layer.y0, layer.y1))


def luma_domain(picture: Picture, plane: int, points: Iterable[Point]) -> Samples:
    """The finished luma at places of a chroma plane."""
    luma = picture.finished[0]
    sx, sy = picture.header.stream.subsampling(plane)
    D = {}
    for x, y, z in points:
        if sy:
            D[x, y, z] = halved_sample(luma, x, y, z)
        elif sx:
            D[x, y, z] = (luma.at(2 * x, y, z) + luma.at(2 * x + 1, y, z) + 1) >> 1
        else:
            D[x, y, z] = luma.at(x, y, z)
    return D


def complete(picture: Picture, plane: int, layer: Layer, level0: Plane, level1: Plane) -> None:
    completed = level1.copy()

    def source_of(block: Block) -> Plane:
        return completed if domain_lies_in(layer, block, level1) else level1

    for block in picture.partitions[plane].layers[layer]:
        if block.kind not in (Kind.MAP, Kind.LUMA):
            continue
        if block.kind == Kind.LUMA:
            D = luma_domain(picture, plane, block.box.points())
            paint_mapped(level0, D, 2 * block.scale, block.mean)
        elif not block.joined:
            map_region(block.region, 0, level0, source_of)
        add(level0, residual(block, picture.header.block_step(plane, block.box)))
        if block.kind == Kind.MAP:
            for point in block.box.shrunk(1, 1).points():
                completed.put(*point, halved_sample(level0, *point))
