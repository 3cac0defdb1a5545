#!/usr/bin/env python3
"""Usage: mosaic.py WIDTH HEIGHT OVERVIEW PANEL...

Joins stills of 8-bit 4:2:0 into a mosaic, as doc/format.md has it. The panels are 256x128, which
is smaller than the encoder's, and the overview has half the picture's sides.
"""

import binascii
import sys
from pathlib import Path


def u(n: int, value: int) -> str:
    return f"{value:0{n}b}" if n else ""


def ue(k: int, value: int) -> str:
    return "0" + u(k, value) if value < 1 << k else "1" + ue(k + 1, value - (1 << k))


def with_checksum(data: bytes) -> bytes:
    return data + binascii.crc_hqx(data, 0xFFFF).to_bytes(2, "big")


def header(width: int, height: int) -> bytes:
    bits = "".join([
        u(24, 0x9F4652), u(8, 3), ue(0, 3),  # version 3, with an index, and a mosaic
        u(3, 1), u(3, 8 - 7), u(3, 7 - 7),  # the sizes of the overview and the panels
        u(1, 1), u(2, 0), u(3, 1), u(1, 0), u(1, 0),  # checksums, 8 bits, 4:2:0, no alpha, main
        ue(9, width - 1), ue(9, height - 1),
        3 * ue(0, 0), 3 * ue(2, 2), u(1, 0), ue(0, 0),  # nothing is said of how it is shown
        ue(0, 0), ue(0, 0),  # one frame, and no chunks
        2 * ue(2, 0), u(1, 0), u(2, 0), u(1, 1), ue(0, 0),  # exact, so no other fields follow
    ])
    bits += -len(bits) % 8 * "0"
    return with_checksum(int(bits, 2).to_bytes(len(bits) // 8, "big"))


def main() -> None:
    packets = [Path(name).read_bytes() for name in sys.argv[3:]]
    index = with_checksum(b"".join(len(packet).to_bytes(4, "big") for packet in packets))
    sys.stdout.buffer.write(header(int(sys.argv[1]), int(sys.argv[2])) + index + b"".join(packets))


if __name__ == "__main__":
    main()
