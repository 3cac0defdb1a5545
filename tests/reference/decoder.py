"""The order of the steps."""

from __future__ import annotations

from .arithmetic import ArithmeticDecoder, Model, new_model
from .bits import Reader
from .conventions import Plane, require
from .deblocking import deblock
from .exact import read_exact_tile
from .geometry import Tile, least_length, plane_size, tiles
from .header import (Header, SequenceHeader, Type, is_chroma, read_header, read_next_header,
                     read_tile_bytes)
from .index import read_contents, side_by_side
from .indexed import may_be_indexed, read_indexed_tile
from .mask import apply_mask, read_mask
from .neural import apply_network
from .output import frame_bytes
from .palette import Palette, read_palette
from .picture import Partition, Picture
from .reconstruction import reconstruct
from .references import ReferenceBuffer
from .restoration import restore
from .quantiser import read_qmap
from .syntax import TilePlaneReader, EmptyTileReader
from .texture import with_texture
from .texture_map import read_texture_map

Frame = tuple[list[Plane], int]  # planes as they are shown, and which of their frames


def priors_name(header: Header) -> str:
    if header.seq.pure_v3 and header.type == Type.INTER:
        return "pure-layers" if header.temporal_layer else "pure-inter"
    if header.seq.pure_v3 and header.frames > 1:
        return "pure-group"
    if header.seq.pure:
        return "pure"
    if header.straight and not header.seq.exact:
        return "group"
    return "bridge" if header.bridge else f"{header.type.value}{header.temporal_layer or ''}"


def new_models(header: Header) -> list[Model]:
    """The model for each plane."""
    seq, name = header.seq, priors_name(header)
    models = [new_model(seq.version, f"priors {name} {part}") for part in ("luma", "chroma")]
    return [models[is_chroma(plane)] for plane in range(seq.planes)]


def read_tile_planes(coder: ArithmeticDecoder, models: list[Model], picture: Picture,
                     tile: Tile) -> None:
    header, seq = picture.header, picture.header.seq
    if header.Q is not None:
        picture.qmap.update(read_qmap(coder, models[0], tile[0], header.Q))
    palettes: list[Palette | None] = []
    for plane, (tp, model) in enumerate(zip(tile, models)):
        palettes.append(read_palette(coder, model, tp, seq.subsampling(plane), palettes)
                        if header.planes[plane].palettes else None)
        TilePlaneReader(coder, model, picture, plane, tp, palettes[plane]).read()
    if seq.alpha:
        read_mask(coder, picture, tile[3])
    if header.texture and header.texture.max_level:
        picture.texture_map.update(read_texture_map(coder, tile[0], header.texture.max_level))


def may_be_empty(header: Header) -> bool:
    seq = header.seq
    return (header.type == Type.INTER and seq.version >= 2
            and not seq.alpha and not seq.exact and header.Q is None)


def read_tile(data: bytes, picture: Picture, tile: Tile) -> None:
    header = picture.header
    coder, models = ArithmeticDecoder(data), new_models(header)
    if not data and may_be_empty(header):
        for plane, tp in enumerate(tile):
            EmptyTileReader(coder, models[plane], picture, plane, tp, None).read()
        return
    if not header.seq.exact:
        read_tile_planes(coder, models, picture, tile)
    elif may_be_indexed(header.seq) and coder.even():
        read_indexed_tile(coder, picture, tile[0])
    else:
        read_exact_tile(coder, models, picture, tile)
    require(coder.ended_well(least_length(header, tile)), "a tile is damaged")


def read_tiles_bytes(reader: Reader, header: Header) -> list[bytes]:
    if header.type == Type.KEY and header.seq.has_index:
        return read_contents(reader, header).parts
    count = len(tiles(header.seq))
    return [read_tile_bytes(reader, header, i == count - 1) for i in range(count)]


def finish_planes(picture: Picture) -> None:
    seq = picture.header.seq
    for plane in range(seq.planes):
        level0 = reconstruct(picture, plane)
        picture.before_filters.append(level0.copy())
        deblock(picture, plane, level0)
        picture.finished.append(restore(picture, plane, level0))
    if seq.alpha:
        apply_mask(picture.finished[3], picture.mask, seq.depth)
    if any(picture.header.neural):
        apply_network(picture)


class Decoder:
    def __init__(self) -> None:
        self.seq: SequenceHeader | None = None
        self.buffer = ReferenceBuffer()
        self.since_key = 0
        self.group: dict[int, Frame] = {}

    def decode(self, packet: bytes) -> bytes:
        """Returns the frame that a packet shows."""
        reader = Reader(packet)
        header = read_header(reader, self.seq, self.since_key + 1)
        seq = self.seq = header.seq
        self.since_key = 0 if header.type == Type.KEY else self.since_key + 1
        require(header.counter == self.since_key % 2**seq.counter_bits, "a packet is missing")
        if seq.panel_size:
            require(header.type == Type.KEY, "only a key packet may follow a mosaic")
            panels = read_contents(reader, header).parts
            require(reader.at_end(), "bytes follow a packet's end")
            return side_by_side(seq, [Decoder().decode(panel) for panel in panels])
        if header.type == Type.KEY:
            self.decode_group(reader, header)
            planes, z = self.group[0]
        elif header.type == Type.INTER:
            require(seq.group_size == 1, "an inter packet follows a group of several frames")
            planes, z = self.decode_pictures(reader, header).shown, 0
        elif seq.group_size > 1:
            require(self.since_key in self.group, "no such frame to show")
            planes, z = self.group[self.since_key]
        else:
            planes, z = self.buffer.hidden(self.since_key).shown, 0
        require(reader.at_end(), "bytes follow a packet's end")
        return frame_bytes(seq, planes, z)

    def decode_group(self, reader: Reader, header: Header) -> None:
        self.group = {}
        while True:
            held = range(header.lead, header.lead + header.frames)
            require(held.stop <= header.seq.group_size, "a picture reaches past its group")
            require(self.group.keys().isdisjoint(held), "two pictures hold the same frame")
            planes = self.decode_picture(reader, header).shown
            self.group.update({frame: (planes, z) for z, frame in enumerate(held)})
            if len(self.group) == header.seq.group_size:
                return
            require(header.slot < 7, "too many pictures in a group")
            header = read_next_header(reader, header)

    def decode_pictures(self, reader: Reader, header: Header) -> Picture:
        """Returns the last of an inter packet's pictures, which is the one that is not hidden."""
        hidden = 0
        while header.lead > 0:
            hidden += 1
            require(hidden <= 7, "too many hidden pictures")
            self.decode_picture(reader, header)
            before, header = header, read_next_header(reader, header)
            require(header.lead < before.lead, "hidden pictures are out of order")
        return self.decode_picture(reader, header)

    def decode_picture(self, reader: Reader, header: Header) -> Picture:
        seq = header.seq
        picture = Picture(header, [Partition() for _ in range(seq.planes)],
                          self.since_key + header.lead, self.buffer.references(header))
        if seq.exact:
            picture.finished = [Plane(*plane_size(header, p)) for p in range(seq.planes)]
        for tile, data in zip(tiles(seq), read_tiles_bytes(reader, header)):
            read_tile(data, picture, tile)
        if not seq.exact:
            finish_planes(picture)
        picture.shown = with_texture(picture)
        self.buffer.add(picture)
        return picture
