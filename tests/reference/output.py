"""Section 9: pixels, laid out as FFmpeg's planar little-endian formats."""

from .conventions import Plane, ceil_shift, sat
from .header import Layout, Stream


def cropped(stream: Stream, index: int, plane: Plane, z: int) -> list[int]:
    sx, sy = stream.subsampling(index)
    return [plane.at(x, y, z)
            for y in range(ceil_shift(stream.height, sy))
            for x in range(ceil_shift(stream.width, sx))]


def to_gbr(Y: list[int], Co: list[int], Cg: list[int]) -> list[list[int]]:
    G, B, R = [], [], []
    for y, co, cg in zip(Y, Co, Cg):
        m = sat(y - cg)
        G.append(sat(y + cg))
        B.append(sat(m - co))
        R.append(sat(m + co))
    return [G, B, R]


def frame_bytes(stream: Stream, finished: list[Plane], z: int) -> bytes:
    planes = [cropped(stream, index, plane, z) for index, plane in enumerate(finished)]
    if stream.layout == Layout.RGB and not stream.exact:
        planes[:3] = to_gbr(*planes[:3])
    s = 16 - stream.depth
    pixels = ((min(v + ((1 << s) >> 1), 32767) + 32768) >> s for plane in planes for v in plane)
    return b"".join(pixel.to_bytes(1 if stream.depth == 8 else 2, "little") for pixel in pixels)
