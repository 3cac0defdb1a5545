"""Sections 2.3 and 5.10: quantiser steps that vary over a picture."""

from .arithmetic import ArithmeticDecoder, Model
from .conventions import Box, ceil_shift, clip, div, log2
from .geometry import TilePlane
from .header import ROI, step_at
from .picture import Picture

Square = tuple[int, int]


def squares(x0: int, y0: int, x1: int, y1: int, Q: int) -> list[Square]:
    """Those that overlap a rectangle of luma, in raster order."""
    return [(i, j) for j in range(y0 >> Q, ceil_shift(y1, Q))
            for i in range(x0 >> Q, ceil_shift(x1, Q))]


def read_qmap(coder: ArithmeticDecoder, m: Model, luma: TilePlane, Q: int) -> dict[Square, int]:
    offsets: dict[Square, int] = {}
    for i, j in squares(luma.x0, luma.y0, luma.x1, luma.y1, Q):
        left = offsets.get((i - 1, j), offsets.get((i, j - 1), 0))
        up = offsets.get((i, j - 1), left)
        change = coder.number([m["qmap"][min(abs(up - left), 3)]], 160)
        if change > 0 and coder.bit(m["qmap_sign"][(up > left) + (up >= left)]):
            change = -change
        offsets[i, j] = clip(left + div(up - left, 2) + change, -80, 80)
    return offsets


def offset_by_rois(rois: list[ROI], x: int, y: int, w: int, h: int) -> int:
    offsets = []
    for a in rois:
        if x < a.x1 and x + w > a.x0 and y < a.y1 and y + h > a.y0:
            offsets.append(a.offset)
            if x >= a.x0 and x + w <= a.x1 and y >= a.y0 and y + h <= a.y1:
                return min(offsets)
    return min(offsets + [0])


def block_step_index(picture: Picture, plane: int, box: Box) -> int:
    header = picture.header
    sx, sy = header.seq.subsampling(plane)
    x, y, w, h = box.x << sx, box.y << sy, box.w << sx, box.h << sy
    if header.Q is None:
        return header.step_index(plane, offset_by_rois(header.rois, x, y, w, h))
    offsets = [picture.qmap[square] for square in squares(x, y, x + w, y + h, header.Q)]
    n = len(offsets)
    return header.step_index(plane, (sum(offsets) + n * min(offsets)) * 16 >> log2(2 * n))


def block_step(picture: Picture, plane: int, box: Box) -> int:
    return step_at(block_step_index(picture, plane, box))


def cell_step(picture: Picture, plane: int, cell: Box) -> int:
    """The step of a cell of section 8.3."""
    header = picture.header
    if header.Q is None:
        return header.step_of(plane)
    sx, sy = header.seq.subsampling(plane)
    x, y = (cell.x & -16) << sx, cell.y << sy
    return header.step_of(plane, 16 * picture.qmap[x >> header.Q, y >> header.Q])
