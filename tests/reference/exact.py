"""Sections 12 to 12.3: the tile planes of an exact picture."""

from itertools import product

from .arithmetic import ArithmeticDecoder, Model
from .conventions import Box, Samples, ceil_shift, clip, div, require
from .predictor import FACTORS, Predictor
from .geometry import TilePlane, Tile
from .header import Type
from .palette_indices import IndexReader, Indices
from .picture import Available, Block, Kind, Picture
from .motion_prediction import predict_by_vector
from .index_arrays import Guides, IndexArray
from .syntax import TilePlaneReader
from .exact_residual import ResidualReader


class ExactReader(TilePlaneReader):
    def __init__(self, coder: ArithmeticDecoder, model: Model, picture: Picture, plane: int,
                 tp: TilePlane, earlier: list["ExactReader"]) -> None:
        """Reads which pixel values the tile plane uses."""
        super().__init__(coder, model, picture, plane, tp, None)
        self.earlier = earlier[:]
        most = (1 << self.seq.depth) - 1
        self.low = coder.uniform(most + 1)
        self.spacing = 1 + coder.uniform(most)
        self.top = coder.uniform((most - self.low) // self.spacing + 1)

        self.sx, self.sy = self.seq.subsampling(plane)
        self.w = min(tp.x1, ceil_shift(self.seq.width, self.sx)) - tp.x0
        self.h = min(tp.y1, ceil_shift(self.seq.height, self.sy)) - tp.y0
        self.arrays = [IndexArray(self.w, self.h) for _ in range(self.frames)]
        self.factor = FACTORS[:]
        self.index_reader = IndexReader(coder, tp.area, self.top + 1, 0)
        step = 1 if plane == 3 else 2 * (self.seq.max_error // self.spacing) + 1
        self.residual_reader = ResidualReader(coder, self.top, step)

    # 12.1 Blocks

    def kinds(self) -> list[tuple[Kind, bool]]:
        return [(Kind.MOTION, self.picture.header.type == Type.INTER and self.plane == 0),
                (Kind.PALETTE, self.top < 1024),
                (Kind.COPY, self.frames == 1)]

    def read_block(self, box: Box, available: Available) -> Block:
        c = self.context(box)
        block = Block(box, self.read_kind(box, c), available)
        if block.kind == Kind.MOTION:
            self.motion.read(block, c)
        elif block.kind == Kind.COPY:
            self.bv_reader.read(block, c)
            x, y = block.bvs[0]
            require(x % 4 == y % 4 == 0 and self.tp.holds_moved(box, x >> 2, y >> 2),
                    "a block vector is out of range")
        if block.kind in (Kind.MOTION, Kind.FLAT):
            block.has_residual = bool(self.is_coded(block, c))
        return block

    # 12.2 Index arrays

    def domain(self, k: int) -> IndexArray:
        tp, s = self.tp, 16 - self.seq.depth
        luma = self.earlier[0] if self.earlier else self
        prediction: Samples = {}
        for block in luma.partition.tile_planes[luma.tp]:
            prediction |= predict_by_vector(self.picture, self.plane, block.box, block.motion[k])
        array = IndexArray(self.w, self.h)
        for y, x in product(range(self.h), range(self.w)):
            sample = prediction[tp.x0 + x, tp.y0 + y, 0]
            v = ((sample + 32768 + ((1 << s) >> 1)) >> s) - self.low
            array.put(x, y, clip(div(v + self.spacing // 2, self.spacing), 0, self.top))
        return array

    def guides(self, z: int) -> Guides:
        before = [self.earlier[p].arrays[z] if p >= 0 and self.earlier[p].sx == self.sx else None
                  for p in (self.plane - 1, self.plane - 2)]
        E1, E2 = (array.errors if array else None for array in before)
        if self.picture.header.type == Type.INTER:
            return Guides(self.domain(0), self.domain(1), E1, E2)
        if z > 0:
            return Guides(self.arrays[z - 1], self.arrays[z - 2] if z > 1 else None, E1, E2)
        return Guides(before[0], before[1], E1, E2)

    def finish(self, z: int) -> None:
        tp = self.tp
        for y, x in product(range(tp.y1 - tp.y0), range(tp.x1 - tp.x0)):
            index = self.arrays[z].at(min(x, self.w - 1), min(y, self.h - 1))
            sample = ((self.low + self.spacing * index) << (16 - self.seq.depth)) - 32768
            self.picture.finished[self.plane].put(tp.x0 + x, tp.y0 + y, z, sample)

    # 12.3 Samples

    def indices(self, z: int) -> Indices:
        return Indices(self.arrays[z].at, (self.sx, self.sy))

    def read_samples(self, z: int) -> None:
        A, guides = self.arrays[z], self.guides(z)
        earlier = [other.indices(z) if other.top < 1024 else None for other in self.earlier]
        repeated = guides.F if self.picture.header.type == Type.INTER or z > 0 else None
        predictor = Predictor(A, guides, self.top, self.factor, 3 if repeated else 1,
                              self.picture.header.seq.sparse_fits and not repeated)
        for y, x in product(range(self.h), range(self.w)):
            block = self.partition.at[self.tp.x0 + x, self.tp.y0 + y, z]
            if block.kind == Kind.PALETTE:
                index = self.index_reader.read(self.indices(z), earlier, x, y)
            elif block.kind == Kind.COPY:
                dx, dy = block.bvs[0]
                index = A.at(x + (dx >> 2), y + (dy >> 2))
            elif block.has_residual:
                prediction = predictor.predict(x, y)
                index = self.residual_reader.read(A, guides, x, y, prediction)
                predictor.update(x, y, index, prediction)
            else:
                index = repeated.at(x, y) if repeated else A.at(x - 1, y)
            A.put(x, y, index)
            if x % 16 == 15 or x == self.w - 1:
                predictor.adapt(x >> 4, y)


def read_exact_tile(coder: ArithmeticDecoder, models: list[Model], picture: Picture,
                    tile: Tile) -> None:
    """Reads a tile, and puts its samples into the finished planes."""
    readers: list[ExactReader] = []
    for plane, tp in enumerate(tile):
        readers.append(ExactReader(coder, models[plane], picture, plane, tp, readers))
        readers[plane].read()
    for z in range(picture.header.frames):
        for reader in readers:
            reader.read_samples(z)
            reader.finish(z)
