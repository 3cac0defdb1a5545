"""Section 9: pixels, laid out as FFmpeg's planar little-endian formats."""

import struct

from .conventions import Plane, ceil_shift, sat, weigh
from .header import Layout, SequenceHeader


def cropped(seq: SequenceHeader, index: int, plane: Plane, z: int) -> list[int]:
    sx, sy = seq.subsampling(index)
    rows = plane.rows(0, 0, z, ceil_shift(seq.width, sx), ceil_shift(seq.height, sy))
    return [v for row in rows for v in row]


def to_gbr(seq: SequenceHeader, luma: list[int], Co: list[int], Cg: list[int]) -> list[list[int]]:
    G, B, R = [], [], []
    for sample, co, cg in zip(luma, Co, Cg):
        y = sat(sample - sat(weigh(co, 2048 * seq.co_weight) + weigh(cg, 2048 * seq.cg_weight)))
        m = sat(y - cg)
        G.append(sat(y + cg))
        B.append(sat(m - co))
        R.append(sat(m + co))
    return [G, B, R]


def expanded(sample: int) -> int:
    u = sample + 32768 + (sample >= 0)
    return min((((1 << 32) + (9 * 65536 + 6 * u) * u) * u) >> 36, 65535) - 32768


def frame_bytes(seq: SequenceHeader, finished: list[Plane], z: int) -> bytes:
    planes = [cropped(seq, index, plane, z) for index, plane in enumerate(finished)]
    if seq.layout == Layout.RGB and not seq.exact:
        planes[:3] = to_gbr(seq, *planes[:3])
    if seq.companded:
        planes[:3] = [list(map(expanded, plane)) for plane in planes[:3]]
    s = 16 - seq.depth
    pixels = [(sat(v + ((1 << s) >> 1)) + 32768) >> s for plane in planes for v in plane]
    return bytes(pixels) if seq.depth == 8 else struct.pack(f"<{len(pixels)}H", *pixels)
