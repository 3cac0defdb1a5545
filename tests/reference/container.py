"""doc/container.md: the packets of a .frac file."""

from collections.abc import Iterator

from .bits import Reader
from .conventions import Invalid, require

STILL = b"\x9f\x46\x52"
SEQUENCE = b"\x9f\x46\x53"


def read_v(reader: Reader) -> int:
    v = 0
    for _ in range(9):
        more = reader.u(1)
        v = v << 7 | reader.u(7)
        if not more:
            return v
    raise Invalid("a record's field is too long")


def packets(data: bytes) -> Iterator[bytes]:
    if data.startswith(STILL):
        yield data
        return
    require(data.startswith(SEQUENCE), "not a .frac file")
    reader = Reader(data)
    reader.take(3)
    require(reader.u(8) == 1, "unknown container version")
    reader.take(16)  # time base and frame rate
    records = 0
    while head := read_v(reader):
        read_v(reader)  # time
        read_v(reader)  # duration
        packet = reader.take(head >> 1)
        require(len(packet) > 0 and packet[0] >> 7 == head & 1, "a record belies its packet")
        records += 1
        yield packet
    require(reader.u(64) == records, "the trailer miscounts the frames")
    reader.u(64)  # duration
    require(reader.take(3) == SEQUENCE, "the trailer has no signature")
