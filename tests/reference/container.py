"""doc/container.md: the packets of a .frac file."""

import binascii
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from .bits import Reader
from .conventions import Invalid, require

STILL = b"\x9f\x46\x52"
SEQUENCE = b"\x9f\x46\x53"
MARK = b"\x80\x46\x52\x4b"


class Kind(IntEnum):
    FRAME = 0
    KEY_FRAME = 1
    TAGS = 2
    TRAILER = 3


@dataclass
class Record:
    position: int
    kind: Kind
    time: int
    duration: int
    body: bytes


def read_v(reader: Reader) -> int:
    v = 0
    for _ in range(9):
        more = reader.u(1)
        v = v << 7 | reader.u(7)
        if not more:
            return v
    raise Invalid("a record's field is too long")


def read_s(reader: Reader) -> int:
    v = read_v(reader)
    return -(v >> 1) - 1 if v & 1 else v >> 1


def guarded(data: bytes) -> bytes:
    """Verifies the checksum at the end, and takes it off."""
    require(data[-4:] == zlib.crc32(data[:-4]).to_bytes(4, "big"), "wrong checksum")
    return data[:-4]


def read_record(reader: Reader, frames: list[Record]) -> Record:
    position = len(reader.so_far())
    if reader.data.startswith(MARK, position):
        reader.take(4)
        length, kind = divmod(read_v(reader), 4)
        time, duration = read_s(reader), read_v(reader)
    else:
        require(len(frames) > 0, "the first frame has no mark")
        length, timed = divmod(read_v(reader), 2)
        kind = Kind.FRAME
        time = frames[-1].time + frames[-1].duration + (read_s(reader) if timed else 0)
        duration = read_v(reader) if timed else frames[-1].duration
    head = reader.so_far()[position:]
    require(reader.u(16) == binascii.crc_hqx(head, 0xFFFF), "a record's head is damaged")
    return Record(position, Kind(kind), time, duration, reader.take(length))


def check_trailer(trailer: Record, frames: list[Record]) -> None:
    reader = Reader(guarded(trailer.body))
    position = time = 0
    for frame in frames:
        if frame.kind == Kind.KEY_FRAME:
            position, time = position + read_v(reader), time + read_s(reader)
            require((position, time) == (frame.position, frame.time), "the index is wrong")
    require(reader.u(64) == len(frames), "the trailer miscounts the frames")
    require(reader.u(64) == trailer.position and reader.at_end(), "the trailer is misplaced")
    require(len(frames) > 0 and trailer.time == frames[0].time
            and trailer.time + trailer.duration == frames[-1].time + frames[-1].duration,
            "the trailer's times are wrong")


def checked_packet(packet: bytes, key: bool) -> bytes:
    require(len(packet) > 0 and packet[0] >> 7 == key, "a record belies its packet")
    return packet


def version_2(reader: Reader) -> Iterator[bytes]:
    reader.take(4)
    guarded(reader.so_far())
    frames: list[Record] = []
    while (record := read_record(reader, frames)).kind != Kind.TRAILER:
        if record.kind == Kind.TAGS:
            guarded(record.body)
        else:
            frames.append(record)
            yield checked_packet(record.body, record.kind == Kind.KEY_FRAME)
    check_trailer(record, frames)


def version_1(reader: Reader) -> Iterator[bytes]:
    records = 0
    while head := read_v(reader):
        read_s(reader)  # time
        read_v(reader)  # duration
        records += 1
        yield checked_packet(reader.take(head >> 1), bool(head & 1))
    require(reader.u(64) == records, "the trailer miscounts the frames")
    reader.u(64)  # duration
    require(reader.take(3) == SEQUENCE, "the trailer has no signature")


def packets(data: bytes) -> Iterator[bytes]:
    if data.startswith(STILL):
        return iter([data])
    require(data.startswith(SEQUENCE), "not a .frac file")
    reader = Reader(data)
    reader.take(3)
    version = reader.u(8)
    require(version in (1, 2), "unknown container version")
    reader.take(16)  # time base and frame shift
    return version_1(reader) if version == 1 else version_2(reader)
