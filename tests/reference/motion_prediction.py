"""The end of section 6: motion prediction."""

from dataclasses import replace

from .conventions import Box, Samples, rdiv, sat
from .header import is_chroma
from .optical_flow import follows_flow, refined
from .picture import Motion, Picture, Vector
from .primitives import SHARP, SHORT, TAPS, interpolate, interpolate_rounded, sample


def warp_cell(picture: Picture, v: Vector) -> int:
    zoom, turn = picture.header.warps.get(v.r, (0, 0))
    strength = abs(zoom) + abs(turn)
    if picture.header.seq.version < 3 or strength > 64:
        return 8
    return 32 if strength <= 16 else 16


def predict_part(picture: Picture, plane: int, luma: Box, v: Vector) -> Samples:
    header, seq = picture.header, picture.header.seq
    sx, sy = seq.subsampling(plane)
    box = luma.shrunk(sx, sy)
    scale, offset = header.fades.get((plane, v.r), (64, 0))
    zoom, turn = header.warps.get(v.r, (0, 0))
    c = warp_cell(picture, v)
    dx, dy = (luma.x & -c) + c // 2 - seq.width // 2, (luma.y & -c) + c // 2 - seq.height // 2
    taps, along = (SHARP, interpolate_rounded) if seq.version >= 3 else (TAPS, interpolate)
    ox, oy = sat((zoom * dx - turn * dy + 256) >> 9), sat((turn * dx + zoom * dy + 256) >> 9)
    far, farthest = picture.far(v.r, luma.z), abs(picture.age(v.r))  # equal, but in a bridge
    samples = sample(picture.references[v.r].planes[plane],
                     (8 * luma.x + rdiv(2 * v.vx * far, farthest) + ox) >> sx,
                     (8 * luma.y + rdiv(2 * v.vy * far, farthest) + oy) >> sy, 0, box.w, box.h,
                     SHORT if seq.version >= 2 and is_chroma(plane) else taps, along)
    return {(x, y, luma.z): sat((value * scale + offset * 64 + 32) >> 6)
            for x, column in enumerate(samples, box.x) for y, value in enumerate(column, box.y)}


def predict_by_vector(picture: Picture, plane: int, luma: Box, v: Vector) -> Samples:
    """What one vector gives under a luma box of one frame."""
    if not any(picture.header.warps.get(v.r, ())):
        return predict_part(picture, plane, luma, v)
    prediction = {}
    c = warp_cell(picture, v)
    lc = c.bit_length() - 1
    for y in range(luma.y, luma.y + luma.h, c):
        for x in range(luma.x, luma.x + luma.w, c):
            part = Box(x, y, 0, min(luma.lw, lc), min(luma.lh, lc), 0)
            prediction.update(predict_part(picture, plane, part, v))
    return prediction


def average(first: Samples, second: Samples) -> Samples:
    return {point: (first[point] + second[point] + 1) >> 1 for point in first}


def predict_frame(picture: Picture, plane: int, luma: Box, motion: Motion) -> Samples:
    first = predict_by_vector(picture, plane, luma, motion[0])
    if motion[0] == motion[1]:
        return first
    second = predict_by_vector(picture, plane, luma, motion[1])
    prediction = average(first, second)
    if follows_flow(picture, plane, luma, motion):
        prediction = refined(luma, first, second)
    if picture.header.bridge:
        first_far, second_far = (picture.far(v.r, luma.z) for v in motion)
        if 2 * first_far < second_far:
            return average(prediction, first)
        if 2 * second_far < first_far:
            return average(prediction, second)
    return prediction


def motion_prediction(picture: Picture, plane: int) -> Samples:
    """The prediction of a whole plane, under every luma block."""
    prediction = {}
    for luma in picture.partitions[0].blocks():
        for z in range(luma.box.z, luma.box.z + luma.box.d):
            frame = replace(luma.box, z=z, ld=0)
            prediction.update(predict_frame(picture, plane, frame, luma.motion))
    return prediction
