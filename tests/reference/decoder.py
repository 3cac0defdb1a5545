"""The order of the steps."""

from .arithmetic import ArithmeticDecoder, Model, new_model
from .bits import Reader
from .conventions import Plane, require
from .deblocking import deblock
from .exact import read_exact_layers
from .geometry import Tile, least_length, plane_size, tiles
from .header import (Header, Stream, Type, is_chroma, read_header, read_next_header,
                     read_tile_bytes)
from .mask import apply_mask, read_mask
from .output import frame_bytes
from .palette import Palette, read_palette
from .picture import Partition, Picture
from .reconstruction import reconstruct
from .references import Store
from .restoration import restore
from .steps import read_step_offsets
from .syntax import LayerReader, RestingLayerReader

Frame = tuple[list[Plane], int]  # finished planes, and which of their frames


def priors_name(header: Header) -> str:
    if header.stream.pure:
        return "pure"
    if header.straight and not header.stream.exact:
        return "group"
    return "bridge" if header.bridge else f"{header.type.value}{header.tier or ''}"


def new_models(header: Header) -> list[Model]:
    """The model for each plane."""
    stream, name = header.stream, priors_name(header)
    models = [new_model(stream.version, f"priors {name} {part}") for part in ("luma", "chroma")]
    return [models[is_chroma(plane)] for plane in range(stream.planes)]


def read_layers(coder: ArithmeticDecoder, models: list[Model], picture: Picture,
                tile: Tile) -> None:
    header, stream = picture.header, picture.header.stream
    if header.Q is not None:
        picture.step_offsets.update(read_step_offsets(coder, models[0], tile[0], header.Q))
    palettes: list[Palette | None] = []
    for plane, (layer, model) in enumerate(zip(tile, models)):
        palettes.append(read_palette(coder, model, layer, stream.subsampling(plane), palettes)
                        if header.tools[plane].palettes else None)
        LayerReader(coder, model, picture, plane, layer, palettes[plane]).read()
    if stream.alpha:
        read_mask(coder, picture, tile[3])


def can_rest(header: Header) -> bool:
    stream = header.stream
    return (header.type == Type.INTER and stream.version >= 2
            and not stream.alpha and not stream.exact and header.Q is None)


def read_tile(data: bytes, picture: Picture, tile: Tile) -> None:
    header = picture.header
    coder, models = ArithmeticDecoder(data), new_models(header)
    if not data and can_rest(header):
        for plane, layer in enumerate(tile):
            RestingLayerReader(coder, models[plane], picture, plane, layer, None).read()
        return
    (read_exact_layers if header.stream.exact else read_layers)(coder, models, picture, tile)
    require(coder.ended_well(least_length(header, tile)), "a tile is damaged")


def finish_planes(picture: Picture) -> None:
    stream = picture.header.stream
    for plane in range(stream.planes):
        level0 = reconstruct(picture, plane)
        picture.unfiltered.append(level0.copy())
        deblock(picture, plane, level0)
        picture.finished.append(restore(picture, plane, level0))
    if stream.alpha:
        apply_mask(picture.finished[3], picture.mask, stream.depth)


class Decoder:
    def __init__(self) -> None:
        self.stream: Stream | None = None
        self.store = Store()
        self.since_key = 0
        self.group: dict[int, Frame] = {}

    def decode(self, packet: bytes) -> bytes:
        """Returns the frame that a packet shows."""
        reader = Reader(packet)
        header = read_header(reader, self.stream)
        stream = self.stream = header.stream
        self.since_key = 0 if header.type == Type.KEY else self.since_key + 1
        require(header.counter == self.since_key % 2**stream.counter_bits, "a packet is missing")
        if header.type == Type.KEY:
            self.decode_group(reader, header)
            planes, z = self.group[0]
        elif header.type == Type.INTER:
            require(stream.group_size == 1, "an inter packet follows a group of several frames")
            planes, z = self.decode_pictures(reader, header).finished, 0
        elif stream.group_size > 1:
            require(self.since_key in self.group, "no such frame to show")
            planes, z = self.group[self.since_key]
        else:
            planes, z = self.store.hidden(self.since_key).planes, 0
        require(reader.at_end(), "bytes follow a packet's end")
        return frame_bytes(stream, planes, z)

    def decode_group(self, reader: Reader, header: Header) -> None:
        self.group = {}
        while True:
            held = range(header.lead, header.lead + header.frames)
            require(held.stop <= header.stream.group_size, "a picture reaches past its group")
            require(self.group.keys().isdisjoint(held), "two pictures hold the same frame")
            planes = self.decode_picture(reader, header).finished
            self.group.update({frame: (planes, z) for z, frame in enumerate(held)})
            if len(self.group) == header.stream.group_size:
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
        stream = header.stream
        picture = Picture(header, [Partition() for _ in range(stream.planes)],
                          self.since_key + header.lead, self.store.references(header))
        if stream.exact:
            picture.finished = [Plane(*plane_size(header, p)) for p in range(stream.planes)]
        for tile in tiles(stream):
            read_tile(read_tile_bytes(reader, stream), picture, tile)
        if not stream.exact:
            finish_planes(picture)
        self.store.add(picture)
        return picture
