"""Section 2.5: the index, overviews and mosaics."""

from __future__ import annotations

from dataclasses import dataclass

from .bits import Reader
from .conventions import ceil_shift, require
from .geometry import tiles
from .header import Header, SequenceHeader, Type, read_checked, read_header

MAX_OVERVIEWS = 8


@dataclass
class Contents:
    """What follows the header of a packet with an index."""

    overview: bytes | None
    parts: list[bytes]  # the tiles' bytes, or a mosaic's panels


def panel_rows(seq: SequenceHeader) -> list[list[tuple[int, int]]]:
    """The size of each panel."""
    assert seq.panel_size
    w, h = seq.panel_size
    return [[(min(w, seq.width - x), min(h, seq.height - y)) for x in range(0, seq.width, w)]
            for y in range(0, seq.height, h)]


def read_inner_header(packet: bytes, outer: SequenceHeader, size: tuple[int, int]) -> Header:
    require(len(packet) > 0, "an empty inner packet")
    header = read_header(Reader(packet), None, 0)
    seq = header.seq
    require(header.type == Type.KEY and seq.version == 3 and seq.group_size == 1,
            "an inner packet is no still of version 3")
    require((seq.layout, seq.depth, seq.alpha) == (outer.layout, outer.depth, outer.alpha),
            "an inner packet has other planes than the one around it")
    require((seq.width, seq.height) == size, "an inner packet has the wrong size")
    return header


def read_contents(r: Reader, header: Header) -> Contents:
    seq = header.seq
    sizes = [size for row in panel_rows(seq) for size in row] if seq.panel_size else []
    require(not sizes or len(r.data) - len(r.so_far()) >= seq.width * seq.height >> 14,
            "a mosaic is too short")
    index = Reader(read_checked(r, header,
                                4 * ((seq.overview_shift > 0) + len(sizes or tiles(seq)))))
    overview = None
    if seq.overview_shift:
        overview = r.take(index.u(32))
        read_inner_header(overview, seq, (ceil_shift(seq.width, seq.overview_shift),
                                          ceil_shift(seq.height, seq.overview_shift)))
    if not sizes:
        return Contents(overview, [read_checked(r, header, index.u(32)) for _ in tiles(seq)])
    panels = [r.take(index.u(32)) for _ in sizes]
    for panel, size in zip(panels, sizes):
        inner = read_inner_header(panel, seq, size).seq
        require(not inner.overview_shift and not inner.panel_size,
                "a panel has an overview or panels")
    return Contents(overview, panels)


def overviews(packet: bytes) -> list[bytes]:
    """The overviews in any packet, from the largest to the smallest."""
    found: list[bytes] = []
    while packet[0] >> 7:
        r = Reader(packet)
        header = read_header(r, None, 0)
        overview = read_contents(r, header).overview if header.seq.has_index else None
        if overview is None:
            break
        found.append(packet := overview)
        require(len(found) <= MAX_OVERVIEWS, "too many overviews")
    return found


def side_by_side(seq: SequenceHeader, frames: list[bytes]) -> bytes:
    """A mosaic's pixels from those of its panels, both as frame_bytes() lays them out."""
    readers, lines = [Reader(frame) for frame in frames], []
    sample = 1 if seq.depth == 8 else 2
    for plane in range(seq.planes):
        sx, sy = seq.subsampling(plane)
        for i, row in enumerate(panel_rows(seq)):
            for _ in range(ceil_shift(row[0][1], sy)):
                lines += [r.take(sample * ceil_shift(w, sx))
                          for r, (w, _) in zip(readers[i * len(row):], row)]
    return b"".join(lines)
