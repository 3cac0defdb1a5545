#!/usr/bin/env python3
"""Write flat PNG files in several colour spaces, and a JPEG with a profile, into this folder."""

import struct
import zlib
from pathlib import Path

SIDE = 32
RED = bytes((217, 42, 23))
DEEP_RED = struct.pack(">3H", 33000, 24000, 19000)


def chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def xyz(*values: float) -> bytes:
    return b"XYZ \0\0\0\0" + struct.pack(">3i", *(round(65536 * value) for value in values))


def profile(space: bytes, tags: dict[bytes, bytes]) -> bytes:
    white = xyz(0.9642, 1, 0.8249)
    tags = {b"wtpt": white, **tags}
    start, table, body = 132 + 12 * len(tags), b"", b""
    for name, data in tags.items():
        table += name + struct.pack(">2I", start + len(body), len(data))
        body += data
    header = struct.pack(">3I4s4s4s12x4s28x12s48x", start + len(body), 0, 0x2100000, b"mntr",
                         space, b"XYZ ", b"acsp", white[8:])
    return header + struct.pack(">I", len(tags)) + table + body


def gamma(value: float) -> bytes:
    return b"curv" + struct.pack(">2I2H", 0, 1, round(256 * value), 0)


def write(name: str, pixel: bytes, extra: bytes) -> None:
    header = struct.pack(">2I5B", SIDE, SIDE, 16 if len(pixel) == 6 else 8,
                         0 if len(pixel) == 1 else 2, 0, 0, 0)
    rows = zlib.compress((b"\0" + pixel * SIDE) * SIDE)
    Path(name).write_bytes(b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + extra
                           + chunk(b"IDAT", rows) + chunk(b"IEND", b""))


def embedded(icc: bytes) -> bytes:
    return chunk(b"iCCP", b"test\0\0" + zlib.compress(icc, 0))  # libpng wants 92 bytes


def main() -> None:
    wide = profile(b"RGB ", {
        b"rXYZ": xyz(0.5151, 0.2412, -0.0011),
        b"gXYZ": xyz(0.2920, 0.6922, 0.0419),
        b"bXYZ": xyz(0.1571, 0.0666, 0.7841),
        **{name: gamma(2.2) for name in (b"rTRC", b"gTRC", b"bTRC")},
    })
    write("srgb.png", RED, b"")
    write("p3.png", RED, chunk(b"cICP", bytes((12, 13, 0, 1))))
    write("icc.png", RED, embedded(wide))
    write("grey-icc.png", b"\x60", embedded(profile(b"GRAY", {b"kTRC": gamma(1)})))
    write("hlg.png", DEEP_RED, chunk(b"cICP", bytes((9, 18, 0, 1))))
    write("pq.png", DEEP_RED, chunk(b"cICP", bytes((9, 16, 0, 1)))
          + chunk(b"cLLI", struct.pack(">2I", 4000000, 1000000)))

    jpeg, segment = Path("plain.jpg").read_bytes(), b"ICC_PROFILE\0\1\1" + wide
    Path("icc.jpg").write_bytes(
        jpeg[:2] + b"\xff\xe2" + struct.pack(">H", len(segment) + 2) + segment + jpeg[2:])


if __name__ == "__main__":
    main()
