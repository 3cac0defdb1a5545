"""Section 9.1: synthesised texture."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import product
from operator import mul

from .conventions import Plane, ceil_shift, sat, weigh
from .picture import Picture
from .texture_fields import Texture

A = 69, 60, 39, 0, 55, 29, 0, 0
B = -69, 0, 117, 270, 0, 86, 148, 0
C = 0, -60, -156, -270, 0, 0, 0, 246
SMOOTHNESS = 51, 54, 61, 75, 57, 75, 98, 150
ROOT = [round(64 * math.sqrt(n / 32)) for n in range(33)]

Rows = Sequence[Sequence[int]]  # indexed [y][x]


def mix(v: int) -> int:
    v %= 1 << 32
    v = (v ^ v >> 16) * 0x7FEB352D % (1 << 32)
    v = (v ^ v >> 15) * 0x846CA68B % (1 << 32)
    return v ^ v >> 16


@cache
def filtered_white(*taps: int) -> Rows:
    """From 0 to 95 each way, for 7 taps."""
    lines: Rows = [[sum(mix(1 + x + 128 * y).to_bytes(4, "big")) - 510 for x in range(102)]
                   for y in range(102)]
    for _ in "xy":
        lines = [[sum(map(mul, taps, line[i:i + 7])) for line in lines] for i in range(96)]
    return lines


@cache
def noise(spectrum: int) -> Rows:
    a, b, c = A[spectrum], B[spectrum], C[spectrum]
    return [[sat((4096 * a * white + 256 * b * once + c * thrice + 2048) >> 12)
             for white, once, thrice in zip(*rows)]
            for rows in zip(filtered_white(0, 0, 0, 1, 0, 0, 0),
                            filtered_white(0, 0, 1, 2, 1, 0, 0),
                            filtered_white(1, 6, 15, 20, 15, 6, 1))]


def survey(plane: Plane, i: int, j: int, z: int) -> tuple[int, int]:
    """Returns sum and roughness."""
    x, y = max(min(16 * i - 8, plane.width - 17), 0), max(min(16 * j - 6, plane.height - 13), 0)
    s = [[v >> 4 for v in row] for row in plane.rows(x, y, z, 17, 13)[::4]]
    return (sum(sum(row[:16]) for row in s),
            sum(abs(row[m] - row[m + 1]) for row in s for m in range(16)))


def nodes(plane: Plane) -> tuple[int, int]:
    """How many columns and rows of them there are."""
    return ceil_shift(plane.width, 4), ceil_shift(plane.height, 4)


def least_level(picture: Picture, plane: int, i: int, j: int) -> int:
    sx, sy = picture.header.seq.subsampling(plane)
    columns, rows = nodes(picture.finished[0])
    return min(picture.texture_map.get(at, 0) for at in product(
        range(max((i << sx) - sx, 0), min((i << sx) + sx + 1, columns)),
        range(max((j << sy) - sy, 0), min((j << sy) + sy + 1, rows))))


def gain(picture: Picture, texture: Texture, plane: int, i: int, j: int, z: int) -> int:
    model, (sx, sy) = texture.model, picture.header.seq.subsampling(plane)
    level = least_level(picture, plane, i, j) if texture.max_level else 1
    total, _ = survey(picture.finished[0], i << sx, j << sy, z)
    k, f = divmod((total >> 6) + 2048, 512)
    t = min(model.strengths[plane] + 5 * (level - 1) - texture.attenuation
            + ((model.curve[k] * (512 - f) + model.curve[k + 1] * f + 256) >> 9), 63)
    if level == 0 or t <= 0:
        return 0
    _, roughness = survey(picture.finished[plane], i, j, z)
    full = (8 + (t & 7)) << (t >> 3)
    share = min((16 * (roughness * SMOOTHNESS[model.spectra[plane]] >> 10) + (full >> 1)) // full,
                16)
    return full * ROOT[32 - texture.overlaps[plane] * share * share // 56] >> 6


def add_texture(picture: Picture, texture: Texture, plane: int, z: int, copy: Plane) -> None:
    header, table = picture.header, noise(texture.model.spectra[plane])
    time = (header.seq.origin + header.counter + header.lead + z) % (1 << header.seq.counter_bits)
    start = mix(4 * (64 * time + texture.model.seed) + plane)
    columns, rows = nodes(copy)
    g = {(i, j): gain(picture, texture, plane, i, j, z)
         for i in range(columns) for j in range(rows)}
    for i, y in product(range(columns), range(copy.height)):
        j, n, row = y >> 4, y & 15, copy.samples[z][y]
        left, right = (g[column, j] * (16 - n) + g[column, min(j + 1, rows - 1)] * n
                       for column in (i, min(i + 1, columns - 1)))
        r = mix(start + (i >> 1) + 65536 * (y >> 5))
        line = table[((r >> 6) & 63) + (y & 31)]
        for x in range(16 * i, min(16 * i + 16, copy.width)):
            row[x] = sat(row[x] + weigh(line[(r & 63) + (x & 31)],
                                        left + weigh(right - left, 2048 * (x & 15))))


def with_texture(picture: Picture) -> list[Plane]:
    planes, texture = picture.finished[:], picture.header.texture
    if texture:
        for plane, strength in enumerate(texture.model.strengths):
            if strength:
                planes[plane] = planes[plane].copy()
                for z in range(picture.header.frames):
                    add_texture(picture, texture, plane, z, planes[plane])
    return planes
