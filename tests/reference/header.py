"""Section 2: packets and their headers."""

from __future__ import annotations

import binascii
import zlib
from dataclasses import dataclass, field
from enum import Enum, IntEnum

from .bits import Reader
from .conventions import Invalid, clip, require
from .texture_fields import Texture, TextureModel, read_texture

LARGEST = 2**31 - 1
INDEX, MOSAIC = 1, 2  # bits of features


class Type(Enum):
    KEY = "key"
    INTER = "inter"
    SHOW = "show"


class Layout(IntEnum):
    GREY = 0
    YUV420 = 1
    YUV422 = 2
    YUV444 = 3
    RGB = 4


@dataclass
class SequenceHeader:
    """What only a key packet says."""

    version: int
    crc: bool
    depth: int
    layout: Layout
    alpha: bool
    pure: bool
    width: int
    height: int
    group_size: int
    qindex_offsets: list[int] = field(default_factory=list)
    origin: int = 0
    log2_tile: int = 0
    exact: bool = False
    max_error: int = 0
    sparse_fits: bool = False
    bridged: bool = False
    qmatrices: list[int] = field(default_factory=lambda: [0] * 4)
    level_offset: int = 0
    companded: bool = False
    co_weight: int = 0
    cg_weight: int = 0
    texture_model: TextureModel = TextureModel()  # of the key picture
    has_index: bool = False
    overview_shift: int = 0
    panel_size: tuple[int, int] | None = None  # in a mosaic

    @property
    def pure_v3(self) -> bool:
        return self.pure and self.version >= 3

    @property
    def lossy_main_v3(self) -> bool:
        return self.version >= 3 and not self.pure and not self.exact

    @property
    def counter_bits(self) -> int:
        return (6, 21, 14)[self.version - 1] if self.crc else 6

    @property
    def planes(self) -> int:
        return 1 if self.layout == Layout.GREY else 3 + self.alpha

    def subsampling(self, plane: int) -> tuple[int, int]:
        if not is_chroma(plane):
            return 0, 0
        return int(self.layout in (Layout.YUV420, Layout.YUV422)), int(self.layout == Layout.YUV420)


@dataclass
class PlaneHeader:
    maps: bool = False
    passes: int = 0
    copies: bool = False
    ranked: bool = False
    intra: bool = False
    palettes: bool = False
    deblock: int = 0
    restore: int = 0
    matches: int = 0
    temporal_aux: bool = False


@dataclass
class ROI:
    x0: int
    y0: int
    x1: int
    y1: int
    offset: int


@dataclass
class Header:
    type: Type
    seq: SequenceHeader
    counter: int = 0
    frames: int = 1
    chunks_size: int = 0
    qindex: int = 0
    planes: list[PlaneHeader] = field(default_factory=list)
    Q: int | None = None  # unless has_qmap is clear
    rois: list[ROI] = field(default_factory=list)
    keep: bool = True
    lead: int = 0
    temporal_layer: int = 0
    slot: int = 0
    reference_slots: list[int] = field(default_factory=list)
    warps: dict[int, tuple[int, int]] = field(default_factory=dict)  # zoom and turn, by reference
    optical_flow: bool = False
    # The scale and the offset, by plane and reference, where they are given.
    fades: dict[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    neural: list[int] = field(default_factory=list)  # by plane, where it is given
    texture: Texture | None = None

    @property
    def straight(self) -> bool:
        return (self.type == Type.KEY and self.frames > 1
                and self.seq.version >= 2 and not self.seq.pure)

    @property
    def bridge(self) -> bool:
        return self.type == Type.INTER and self.frames > 1

    def step_index(self, plane: int, o: int) -> int:
        return clip(self.qindex + self.seq.qindex_offsets[plane] + o, 0, 1279)

    def step_of(self, plane: int, o: int = 0) -> int:
        return step_at(self.step_index(plane, o))


def step_at(c: int) -> int:
    return (64 + (c & 63)) << (c >> 6)


def is_chroma(plane: int) -> bool:
    return plane in (1, 2)


def skip_interlacing(r: Reader) -> None:
    if r.u(1):
        r.u(1)


def read_key_fields(r: Reader) -> Header:
    require(r.u(24) == 0x9F4652, "no signature")
    version = r.u(8)
    require(version in (1, 2, 3), "unknown version")
    features = r.ue(0, LARGEST)
    require(features == 0 or (version >= 3 and features in (INDEX, INDEX | MOSAIC)),
            "unknown feature")
    overview_shift = r.u(3) if features & INDEX else 0
    panel_size = (1 << 7 + r.u(3), 1 << 7 + r.u(3)) if features & MOSAIC else None
    crc = bool(r.u(1))
    depth = (8, 10, 12, 16)[r.u(2)]
    layout = r.u(3)
    require(layout <= Layout.RGB, "unknown layout")
    alpha = bool(r.u(1))
    require(not (alpha and (layout == Layout.GREY or (layout == Layout.YUV420 and depth == 12))),
            "this layout cannot have alpha")
    pure = bool(r.u(1))
    width, height = (1 + r.ue(9, (2**21 if panel_size else 32768) - 1) for _ in range(2))
    require(1 << overview_shift <= max(width, height), "the overview is smaller than a pixel")
    r.ue(0, 2)  # colour range
    r.ue(0, 6)  # chroma location
    r.ue(0, 2)  # alpha mode
    for _ in ("primaries", "transfer", "matrix"):
        r.ue(2, 1023)
    skip_interlacing(r)
    if r.ue(0, LARGEST):  # aspect ratio
        r.ue(0, LARGEST - 1)
    group_size = 1 + r.ue(0, 0 if features & INDEX else 15)
    chunks_size = r.ue(0, LARGEST)
    seq = SequenceHeader(version, crc, depth, Layout(layout), alpha, pure, width, height,
                         group_size, has_index=bool(features & INDEX),
                         overview_shift=overview_shift, panel_size=panel_size)
    seq.qindex_offsets = [0] + [8 * r.se(2, 1272 // 8) for _ in range(1, seq.planes)]
    if version >= 2:
        seq.origin = r.u(seq.counter_bits) if r.u(1) else 0
        seq.log2_tile = r.u(2)
        require(seq.log2_tile == 0 or group_size == 1, "large tiles in a group of frames")
        seq.exact = not pure and bool(r.u(1))
        if seq.exact:
            seq.max_error = r.ue(0, 255)
            seq.sparse_fits = version >= 3 and bool(r.u(1))
        else:
            seq.bridged = not pure and group_size > 1 and bool(r.u(1))
            seq.qmatrices = [r.ue(2, 63) for _ in range(seq.planes)]
            seq.level_offset = r.u(2) if seq.lossy_main_v3 else 0
            seq.companded = version >= 3 and layout in (Layout.GREY, Layout.RGB) and bool(r.u(1))
            if version >= 3 and layout == Layout.RGB:
                seq.co_weight, seq.cg_weight = r.se(2, 8), r.se(2, 8)
    return Header(Type.KEY, seq, frames=1 if seq.bridged else group_size,
                  chunks_size=chunks_size)


def read_follower_fields(r: Reader, seq: SequenceHeader, due: int) -> Header:
    """How an inter or show packet starts."""
    header = Header(Type.SHOW if r.u(2) else Type.INTER, seq)
    count = r.u(6)
    if seq.version >= 3:
        count = seq.origin + due + (count - seq.origin - due + 32) % 64 - 32
    else:
        count |= r.u(seq.counter_bits - 6) << 6
    header.counter = (count - seq.origin) % 2**seq.counter_bits
    if seq.version >= 2 and not (header.type == Type.SHOW and len(r.data) == 1) and r.u(1):
        skip_interlacing(r)
        header.chunks_size = r.ue(0, LARGEST)
    if is_checked_whole(header) and len(r.data) > 1:
        size = 2 if len(r.data) <= 4095 else 4
        r.data, found = r.data[:-size], int.from_bytes(r.data[-size:], "big")
        require(found == crc(r.data, 8 * size) ^ count % 2**14 >> 6, "wrong checksum")
    return header


def read_plane_header(r: Reader, header: Header) -> PlaneHeader:
    seq = header.seq
    if seq.version >= 2 and header.type == Type.INTER and header.planes and r.u(1):
        return header.planes[-1]
    has_tools = True
    if seq.lossy_main_v3 and header.type == Type.INTER and header.frames == 1:
        has_tools = bool(r.u(1))
    has_block_tools = has_tools and seq.version >= 2 and not seq.pure and header.frames == 1
    maps = has_tools and bool(r.u(1))
    passes = r.u(2) if maps else 0
    copies = has_block_tools and bool(r.u(1))
    ranked = seq.version >= 3 and copies and bool(r.u(1))
    intra, palettes = (has_block_tools and bool(r.u(1)) for _ in range(2))
    deblock = r.u(2)
    restore = r.u(3)
    matches = r.ue(0, 2) if seq.version == 1 and header.type == Type.KEY and restore else 0
    temporal_aux = header.straight and restore > 0 and bool(r.u(1))
    return PlaneHeader(maps, passes, copies, ranked, intra, palettes, deblock, restore, matches,
                       temporal_aux)


def read_lossy_fields(r: Reader, header: Header) -> None:
    seq = header.seq
    header.qindex = r.u(11)
    require(header.qindex <= 1279, "qindex is out of range")
    for _ in range(seq.planes):
        header.planes.append(read_plane_header(r, header))
    if seq.version >= 2 and r.u(1):
        header.Q = 3 + r.u(2)
    for _ in range(r.ue(0, 32) if seq.version == 1 else 0):
        x0, y0, x1, y1 = (r.ue(8, 32768) for _ in range(4))
        header.rois.append(ROI(x0, y0, x1, y1, r.se(6, 1279)))


def read_inter_fields(r: Reader, header: Header) -> None:
    if header.seq.version == 1:
        header.keep = bool(r.u(1))
        references = 3
    else:
        header.lead = r.ue(0, 63)
        header.temporal_layer = r.u(2)
        require(header.temporal_layer <= 2, "unknown temporal layer")
        seq = header.seq
        last = 6 if seq.version >= 3 and not seq.bridged and seq.width * seq.height > 2**20 else 7
        if not seq.bridged:
            header.slot = min(r.u(3), last)
        references = 1 + r.u(2)
        header.reference_slots = [min(r.u(3), last) for _ in range(references)]
        if header.frames == 1 and r.u(1):
            header.warps = {i: (r.se(3, 1023), r.se(3, 1023)) for i in range(references)}
        header.optical_flow = seq.lossy_main_v3 and references > 1 and bool(r.u(1))
    if r.u(1):
        for plane in range(header.seq.planes):
            for reference in range(references):
                if r.u(1):
                    header.fades[plane, reference] = r.u(8), 64 * r.se(4, 2047)


def read_picture_fields(r: Reader, header: Header) -> None:
    if header.seq.exact:
        header.planes = [PlaneHeader()] * header.seq.planes
    else:
        read_lossy_fields(r, header)
    if header.type == Type.INTER:
        read_inter_fields(r, header)
    seq, is_key = header.seq, header.type == Type.KEY
    if seq.lossy_main_v3 and header.frames == 1 and header.temporal_layer == 0 and r.u(1):
        header.neural = [r.u(4) for _ in range(min(seq.planes, 3))]
    if seq.version >= 3 and not seq.exact and r.u(1):
        header.texture = read_texture(r, min(seq.planes, 3), None if is_key else seq.texture_model)
        if is_key:
            seq.texture_model = header.texture.model


def skip_chunks(data: bytes) -> None:
    """Section 2.2. No chunk bears on the pixels."""
    r = Reader(data)
    while not r.at_end():
        r.u(8)
        require(len(r.take(r.u(32))) > 0, "an empty chunk")


def crc(data: bytes, bits: int) -> int:
    return binascii.crc_hqx(data, 0xFFFF) if bits == 16 else zlib.crc32(data)


def is_checked_whole(header: Header) -> bool:
    """Section 2.4. The inter pictures of a bridged group lie in a key packet."""
    in_key_packet = header.type == Type.KEY or (header.type == Type.INTER and header.seq.bridged)
    return header.seq.version >= 3 and header.seq.crc and not in_key_packet


def check_sum(r: Reader, data: bytes, header: Header) -> None:
    """Reads the checksum of one part of a packet, unless the packet has one for all."""
    if is_checked_whole(header):
        return
    if header.seq.version == 2 and not header.seq.crc:
        require(r.u(16) == zlib.crc32(data) % 2**16, "wrong checksum")
    else:
        bits = 16 if header.seq.version >= 3 and len(data) <= 4093 else 32
        require(r.u(bits) == crc(data, bits), "wrong checksum")


def read_header_end(r: Reader, header: Header) -> None:
    seq = header.seq
    if seq.version >= 2 and (seq.crc or header.type == Type.KEY):
        check_sum(r, r.so_far(), header)
    chunks = r.take(header.chunks_size)
    skip_chunks(chunks)
    if seq.crc and seq.version == 1:
        check_sum(r, r.so_far(), header)
    elif seq.crc and chunks:
        check_sum(r, chunks, header)


def read_header(r: Reader, seq: SequenceHeader | None, due: int) -> Header:
    """Reads a header, given what the last key packet said and the counter that is due."""
    if r.data[0] >> 7:
        header = read_key_fields(r)
    elif seq is None:
        raise Invalid("no key packet came first")
    else:
        header = read_follower_fields(r, seq, due)
    if header.type != Type.SHOW:
        read_picture_fields(r, header)
    r.align()
    read_header_end(r, header)
    return header


def read_next_header(r: Reader, before: Header) -> Header:
    """Reads the fields of a picture that is not the first of its packet."""
    header = Header(Type.INTER, before.seq, before.counter)
    start = len(r.so_far())
    if header.seq.bridged:
        header.frames = 1 + r.ue(0, 15)
        header.slot = before.slot + 1
    read_picture_fields(r, header)
    r.align()
    if header.seq.crc:
        check_sum(r, r.so_far()[start:], header)
    return header


def read_tile_bytes(r: Reader, header: Header, is_last: bool) -> bytes:
    if is_last and header.lead == 0 and is_checked_whole(header):
        return r.take(len(r.data) - len(r.so_far()))
    length = 0
    for i in range(4):
        more = r.u(1)
        length |= r.u(7) << (7 * i)
        if not more:
            break
    require(not more, "a tile's length is too long")
    return read_checked(r, header, length)


def read_checked(r: Reader, header: Header, length: int) -> bytes:
    """Reads some bytes, and their checksum if they have one."""
    data = r.take(length)
    if header.seq.crc:
        check_sum(r, data, header)
    return data
