"""Sections 12 to 12.3: the layers of an exact picture."""

from itertools import product

from .arithmetic import ArithmeticDecoder, Model
from .conventions import Box, Samples, ceil_shift, clip, div, require
from .forecasts import FACTORS, Forecaster
from .geometry import Layer, Tile
from .header import Type
from .indices import IndexReader, Indices
from .picture import Ahead, Block, Kind, Picture
from .prediction import predict_by_vector
from .sheets import Guides, Sheet
from .syntax import LayerReader
from .tones import ToneReader


class ExactLayerReader(LayerReader):
    def __init__(self, coder: ArithmeticDecoder, model: Model, picture: Picture, plane: int,
                 layer: Layer, earlier: list["ExactLayerReader"]) -> None:
        """Reads which pixel values the layer uses."""
        super().__init__(coder, model, picture, plane, layer, None)
        self.earlier = earlier[:]
        most = (1 << self.stream.depth) - 1
        self.low = coder.uniform(most + 1)
        self.spacing = 1 + coder.uniform(most)
        self.top = coder.uniform((most - self.low) // self.spacing + 1)

        self.sx, self.sy = self.stream.subsampling(plane)
        self.w = min(layer.x1, ceil_shift(self.stream.width, self.sx)) - layer.x0
        self.h = min(layer.y1, ceil_shift(self.stream.height, self.sy)) - layer.y0
        self.sheets = [Sheet(self.w, self.h) for _ in range(self.frames)]
        self.factor = FACTORS[:]
        self.index_reader = IndexReader(coder, layer.area, self.top + 1, 0)
        step = 1 if plane == 3 else 2 * (self.stream.max_error // self.spacing) + 1
        self.tone_reader = ToneReader(coder, self.top, step)

    # 12.1 Blocks

    def kinds(self) -> list[tuple[Kind, bool]]:
        return [(Kind.MOTION, self.picture.header.type == Type.INTER and self.plane == 0),
                (Kind.PALETTE, self.top < 1024),
                (Kind.COPY, self.frames == 1)]

    def read_block(self, box: Box, ahead: Ahead) -> Block:
        c = self.context(box)
        block = Block(box, self.read_kind(c), ahead)
        if block.kind == Kind.MOTION:
            self.motion.read(block, c)
        elif block.kind == Kind.COPY:
            self.shifts.read(block, c)
            x, y = block.shifts[0]
            require(x % 4 == y % 4 == 0 and self.layer.holds_moved(box, x >> 2, y >> 2),
                    "a shift is out of range")
        if block.kind in (Kind.MOTION, Kind.FLAT):
            block.forecast = bool(self.is_coded(block, c))
        return block

    # 12.2 Sheets

    def domain(self, k: int) -> Sheet:
        layer, s = self.layer, 16 - self.stream.depth
        luma = self.earlier[0] if self.earlier else self
        prediction: Samples = {}
        for block in luma.partition.layers[luma.layer]:
            prediction |= predict_by_vector(self.picture, self.plane, block.box, block.motion[k])
        sheet = Sheet(self.w, self.h)
        for y, x in product(range(self.h), range(self.w)):
            sample = prediction[layer.x0 + x, layer.y0 + y, 0]
            v = ((sample + 32768 + ((1 << s) >> 1)) >> s) - self.low
            sheet.put(x, y, clip(div(v + self.spacing // 2, self.spacing), 0, self.top))
        return sheet

    def guides(self, z: int) -> Guides:
        before = [self.earlier[p].sheets[z] if p >= 0 and self.earlier[p].sx == self.sx else None
                  for p in (self.plane - 1, self.plane - 2)]
        E1, E2 = (sheet.errors if sheet else None for sheet in before)
        if self.picture.header.type == Type.INTER:
            return Guides(self.domain(0), self.domain(1), E1, E2)
        if z > 0:
            return Guides(self.sheets[z - 1], self.sheets[z - 2] if z > 1 else None, E1, E2)
        return Guides(before[0], before[1], E1, E2)

    def finish(self, z: int) -> None:
        layer = self.layer
        for y, x in product(range(layer.y1 - layer.y0), range(layer.x1 - layer.x0)):
            tone = self.sheets[z].at(min(x, self.w - 1), min(y, self.h - 1))
            sample = ((self.low + self.spacing * tone) << (16 - self.stream.depth)) - 32768
            self.picture.finished[self.plane].put(layer.x0 + x, layer.y0 + y, z, sample)

    # 12.3 Samples

    def indices(self, z: int) -> Indices:
        return Indices(self.sheets[z].at, (self.sx, self.sy))

    def read_samples(self, z: int) -> None:
        A, guides = self.sheets[z], self.guides(z)
        earlier = [other.indices(z) if other.top < 1024 else None for other in self.earlier]
        repeated = guides.F if self.picture.header.type == Type.INTER or z > 0 else None
        forecaster = Forecaster(A, guides, self.top, self.factor, 3 if repeated else 1)
        for y, x in product(range(self.h), range(self.w)):
            block = self.partition.at[self.layer.x0 + x, self.layer.y0 + y, z]
            if block.kind == Kind.PALETTE:
                tone = self.index_reader.read(self.indices(z), earlier, x, y)
            elif block.kind == Kind.COPY:
                dx, dy = block.shifts[0]
                tone = A.at(x + (dx >> 2), y + (dy >> 2))
            elif block.forecast:
                forecast = forecaster.forecast(x, y)
                tone = self.tone_reader.read(A, guides, x, y, forecast)
                forecaster.review(x, y, tone, forecast)
            else:
                tone = repeated.at(x, y) if repeated else A.at(x - 1, y)
            A.put(x, y, tone)
            if x % 16 == 15 or x == self.w - 1:
                forecaster.learn(x >> 4)


def read_exact_layers(coder: ArithmeticDecoder, models: list[Model], picture: Picture,
                      tile: Tile) -> None:
    """Reads a tile, and puts its samples into the finished planes."""
    readers: list[ExactLayerReader] = []
    for plane, layer in enumerate(tile):
        readers.append(ExactLayerReader(coder, models[plane], picture, plane, layer, readers))
        readers[plane].read()
    for z in range(picture.header.frames):
        for reader in readers:
            reader.read_samples(z)
            reader.finish(z)
