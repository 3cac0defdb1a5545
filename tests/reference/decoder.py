"""The order of the steps, and section 10: what one packet leaves for the next."""

from dataclasses import replace

from .arithmetic import ArithmeticDecoder, new_model
from .bits import Reader
from .conventions import require
from .deblocking import deblock
from .geometry import Tile, least_length, tiles
from .header import Header, Type, is_chroma, read_header, read_tile_bytes
from .mask import apply_mask, read_mask
from .output import frame_bytes
from .palette import Palette, read_palette
from .picture import Partition, Picture, Reference, Vector
from .reconstruction import reconstruct
from .restoration import restore
from .steps import read_step_offsets
from .syntax import LayerReader


def read_tile(data: bytes, picture: Picture, tile: Tile) -> None:
    header, stream = picture.header, picture.header.stream
    name = "pure" if stream.pure else header.type.value
    models = [new_model(stream.version, f"priors {name} {part}") for part in ("luma", "chroma")]
    coder = ArithmeticDecoder(data)
    if header.Q is not None:
        picture.step_offsets.update(read_step_offsets(coder, models[0], tile[0], header.Q))
    palettes: list[Palette | None] = []
    for plane, layer in enumerate(tile):
        model = models[is_chroma(plane)]
        palettes.append(read_palette(coder, model, layer, stream.subsampling(plane), palettes)
                        if header.tools[plane].palettes else None)
        LayerReader(coder, model, picture, plane, layer, palettes[plane]).read()
    if stream.alpha:
        read_mask(coder, picture, tile[3])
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


def motion_field_after(picture: Picture) -> dict[tuple[int, int], Vector]:
    if picture.header.type == Type.KEY:
        return {}
    return {(x // 8, y // 8): picture.retarget(block.motion[0], 0)
            for (x, y, _), block in picture.partitions[0].at.items() if x % 8 == y % 8 == 0}


def references_after(picture: Picture) -> list[Reference]:
    older = picture.references
    if older and not older[0].keep:
        older = older[1:]
    aged = [replace(reference, age=min(reference.age + 1, 64)) for reference in older]
    return [Reference(picture.finished, picture.header.keep)] + aged[:2]


class Decoder:
    def __init__(self) -> None:
        self.last: Picture | None = None
        self.since_key = 0

    def decode(self, packet: bytes) -> bytes:
        """Returns the frame that a packet shows."""
        reader = Reader(packet)
        header = read_header(reader, self.last.header.stream if self.last else None)
        self.since_key = 0 if header.type == Type.KEY else self.since_key + 1
        require(header.counter == self.since_key % 2**header.stream.counter_bits,
                "a packet is missing")
        if self.last and header.type == Type.SHOW:
            require(0 < header.counter < header.stream.frames, "no such frame to show")
            z = header.counter
        else:
            self.last = self.decode_picture(reader, header)
            z = 0
        require(reader.at_end(), "bytes follow a packet's end")
        return frame_bytes(header.stream, self.last.finished, z)

    def decode_picture(self, reader: Reader, header: Header) -> Picture:
        stream, last = header.stream, self.last
        picture = Picture(header, [Partition() for _ in range(stream.planes)])
        if last and header.type == Type.INTER:
            require(stream.frames == 1, "an inter packet follows a picture of several frames")
            picture.references = references_after(last)
            picture.motion_field = motion_field_after(last)
            picture.mask_before = last.mask
        for tile in tiles(stream):
            read_tile(read_tile_bytes(reader, stream), picture, tile)
        finish_planes(picture)
        return picture
