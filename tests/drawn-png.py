#!/usr/bin/env python3
"""Usage: drawn-png.py KIND WIDTHxHEIGHT COLOURS

Prints a picture of few colours as a tight palette PNG. KIND is text, dither, sprites, chart or
noise. The same arguments give the same picture.
"""

import math
import random
import struct
import sys
import zlib
from collections.abc import Callable

Painter = Callable[[int, int], int]
chance = random.Random(1)


def below(limit: int) -> int:
    """Of Python's generators, only random() is the same in every version."""
    return int(chance.random() * limit)


def text(width: int, height: int, colours: int) -> Painter:
    glyphs = [[below(32) for _ in range(7)] + [0] * 4 for _ in range(40)] + [[0] * 11] * 8
    page = [[below(len(glyphs)) for _ in range(0, width, 6)] for _ in range(0, height, 11)]
    return lambda x, y: ((glyphs[page[y // 11][x // 6]][y % 11] >> x % 6 & 1)
                         * (1 + y // 11 % (colours - 1)))


def dither(width: int, height: int, colours: int) -> Painter:
    bayer = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5]

    def paint(x: int, y: int) -> int:
        shade = (1 + math.sin(5 * x / width) * math.cos(4 * y / height)) / 2
        return int(shade * (colours - 1) + bayer[y % 4 * 4 + x % 4] / 16)
    return paint


def sprites(width: int, height: int, colours: int) -> Painter:
    shapes = [[below(colours) * below(2) for _ in range(64)] for _ in range(12)]
    level = [[below(len(shapes)) for _ in range(0, width, 24)] for _ in range(0, height, 24)]
    return lambda x, y: shapes[level[y // 24][x // 24]][y // 3 % 8 * 8 + x // 3 % 8]


def chart(width: int, height: int, colours: int) -> Painter:
    bars = [below(height) for _ in range(0, width, 13)]

    def paint(x: int, y: int) -> int:
        if abs(height * (0.4 + 0.3 * math.sin(x / 23)) - y) < 1.2 or y % 25 == 0:
            return 1
        return 1 + x // 13 % (colours - 1) if x % 13 < 9 and y > bars[x // 13] else 0
    return paint


def noise(_width: int, _height: int, colours: int) -> Painter:
    return lambda x, y: below(colours)


def chunk(name: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def png(paint: Painter, width: int, height: int, colours: int) -> bytes:
    depth = next(bits for bits in (1, 2, 4, 8) if colours <= 1 << bits)
    size = (width * depth + 7) // 8
    rows = b""
    for y in range(height):
        bits = "".join(format(paint(x, y), f"0{depth}b") for x in range(width))
        rows += b"\0" + int(bits.ljust(8 * size, "0"), 2).to_bytes(size, "big")
    return (b"\x89PNG\r\n\x1a\n"
            + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, depth, 3, 0, 0, 0))
            + chunk(b"PLTE", bytes(below(256) for _ in range(3 * colours)))
            + chunk(b"IDAT", zlib.compress(rows, 9)) + chunk(b"IEND", b""))


def main() -> None:
    kinds = {kind.__name__: kind for kind in (text, dither, sprites, chart, noise)}
    width, height = map(int, sys.argv[2].split("x"))
    colours = int(sys.argv[3])
    sys.stdout.buffer.write(png(kinds[sys.argv[1]](width, height, colours), width, height, colours))


if __name__ == "__main__":
    main()
