#!/usr/bin/env python3
"""Usage: tagged-png.py [icc] [grey-icc] [linear-icc] [exif] [place] [text] [hdr]

Writes a small PNG with the metadata named, which FFmpeg's filters cannot add, to standard output.
"""

import struct
import sys
import zlib

WIDTH, HEIGHT = 16, 8
EXIF_ORIENTATION, EXIF_SHORT, QUARTER_TURN = 0x0112, 3, 6
EXIF_GPS, GPS_LATITUDE_REF, EXIF_TEXT, EXIF_LONG = 0x8825, 1, 2, 4


def chunk(name: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def grey_profile(gamma: float) -> bytes:
    """An ICC profile for grey samples."""
    d50 = struct.pack(">3I", 0xF6D6, 0x10000, 0xD32D)
    tags = struct.pack(">I4sII4sII", 2, b"wtpt", 156, 20, b"kTRC", 176, 14)
    data = b"XYZ \0\0\0\0" + d50 + struct.pack(">4sIIHH", b"curv", 0, 1, round(256 * gamma), 0)
    return struct.pack(">I4xI12s12x4s28x12s48x", 192, 0x02100000, b"mntrGRAYXYZ ", b"acsp",
                       d50) + tags + data


TAGS = {
    "grey-icc": chunk(b"iCCP", b"grey\0\0" + zlib.compress(grey_profile(1.8))),
    "linear-icc": chunk(b"iCCP", b"linear\0\0" + zlib.compress(grey_profile(1))),
    "place": chunk(b"eXIf", struct.pack(">2sHI HHHII I HHHI4s I", b"MM", 42, 8,
                                        1, EXIF_GPS, EXIF_LONG, 1, 26, 0,
                                        1, GPS_LATITUDE_REF, EXIF_TEXT, 2, b"N", 0)),
    "text": chunk(b"tEXt", b"Author\0Ann"),
    "icc": chunk(b"iCCP", b"test\0\0" + zlib.compress(bytes(range(200)))),
    "exif": chunk(b"eXIf", struct.pack(">2sHIHHHIHHI", b"MM", 42, 8, 1,
                                       EXIF_ORIENTATION, EXIF_SHORT, 1, QUARTER_TURN, 0, 0)),
    # BT.2020's primaries and white in 1/50000, then luminances in 1/10000 of a nit. FFmpeg 7.1
    # knows these chunks by the names that they had in the standard's drafts.
    "hdr": b"".join(
        chunk(mastering, struct.pack(">8H2I", 35400, 14600, 8500, 39850, 6550, 2300, 15635, 16450,
                                     10_000_000, 50))
        + chunk(light, struct.pack(">2I", 9_000_000, 4_000_000))
        for mastering, light in ((b"mDCV", b"cLLI"), (b"mDCv", b"cLLi"))),
}


def main() -> None:
    # A grey profile goes with grey and alpha.
    colour_type, channels = (4, 2) if {"grey-icc", "linear-icc"} & set(sys.argv) else (2, 3)
    rows = b"".join(
        b"\0" + b"".join(bytes((16 * x, 32 * y, 128)[:channels]) for x in range(WIDTH))
        for y in range(HEIGHT))
    sys.stdout.buffer.write(
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">2I5B", WIDTH, HEIGHT, 8, colour_type, 0, 0, 0))
        + b"".join(TAGS[name] for name in sys.argv[1:])
        + chunk(b"IDAT", zlib.compress(rows))
        + chunk(b"IEND", b""))


if __name__ == "__main__":
    main()
