#!/usr/bin/env python3
"""Writes a file of 17 kB that would take over 5 GB to decode, for tests of the default limit.

It is a lossless group of 16 frames of 4096x4096 RGBA, of version 2, with empty tiles of the least
length allowed. The fields are those of doc/format.md, section 2.1.
"""

import sys
import zlib

SIDE, FRAMES, TILE = 4096, 16, 512


def u(bits: int, value: int) -> str:
    return format(value, f"0{bits}b") if bits else ""


def ue(k: int, value: int) -> str:
    return "0" + u(k, value) if value < 1 << k else "1" + ue(k + 1, value - (1 << k))


fields = "".join([
    u(24, 0x9F4652), u(8, 2), ue(0, 0), u(1, 0),  # signature, version, features, crc
    u(2, 0), u(3, 4), u(1, 1), u(1, 0),           # 8 bits, RGB, alpha, main profile
    2 * ue(9, SIDE - 1),
    3 * ue(0, 0), 3 * ue(2, 2), u(1, 0), ue(0, 0),  # nothing is said of colour, fields or aspect
    ue(0, FRAMES - 1), ue(0, 0), 3 * ue(2, 0),      # group size, chunks, step offsets
    u(1, 0), u(2, 0), u(1, 1), ue(0, 0),            # origin, tile scale, exact, max_error
])
fields += "0" * (-len(fields) % 8)
header = int(fields, 2).to_bytes(len(fields) // 8, "big")
length = 1 + (TILE * TILE * FRAMES >> 14)
tile = bytes([0x80 | length & 0x7F, length >> 7]) + bytes(length)
sys.stdout.buffer.write(header + zlib.crc32(header).to_bytes(4, "big")[2:]
                        + tile * (SIDE // TILE) ** 2)
