"""Section 8.5: the neural filter.

A layer's sums are found for a whole band of cells at once. Each input is packed into one integer,
with a lane for each cell in raster order. One product then weighs it at all cells, and a shift
brings the cells to the right or below into place.
"""

import struct
from collections import defaultdict
from functools import cache
from itertools import product

from . import tables
from .conventions import Plane, clip, div, sat
from .header import Layout, step_at
from .picture import Block, Kind, Picture
from .quantiser import block_step_index

CHANNELS = 20, 28, 28, 28, 28, 28, 12  # how many inputs there are, and then outputs of each layer
MARGIN = 3  # how many cells the network sees on each side
BAND = 64  # rows of cells that are filtered together
LANE = 32  # bits
MIDDLE = 1 << (LANE - 1)

Channel = list[int]  # one input or output at each cell of a rectangle, in raster order


class Lanes:
    """Packs channels of one length. A lane holds its value plus MIDDLE, so none borrows."""

    def __init__(self, count: int) -> None:
        self.layout = struct.Struct(f"<{count}i")
        self.ones = int.from_bytes(self.layout.pack(*[1] * count), "little")
        self.zeros = MIDDLE * self.ones

    def pack(self, channel: Channel) -> int:
        return int.from_bytes(self.layout.pack(*channel), "little") ^ self.zeros

    def unpack(self, packed: int) -> tuple[int, ...]:
        return self.layout.unpack((packed ^ self.zeros).to_bytes(self.layout.size, "little"))


@cache
def weights(layer: int, o: int) -> dict[int, list[int]]:
    """Each weight of an output, with the places 4 c + 2 n + m of the inputs that have it."""
    W = tables.neural(f"layer{layer}")
    places = defaultdict(list)
    for place, (c, n, m) in enumerate(product(range(CHANNELS[layer]), (0, 1), (0, 1))):
        weight = W[((4 * (c >> 1) + 2 * n + m) * CHANNELS[layer + 1] + o) * 2 + (c & 1)]
        if weight:
            places[weight].append(place)
    return places


def run_layer(layer: int, inputs: list[Channel], width: int, q: int, S: int) -> list[Channel]:
    """The outputs have one row less, and one more of their last columns means nothing."""
    shift = tables.neural("shifts")[layer]
    whole, lanes = Lanes(len(inputs[0])), Lanes(len(inputs[0]) - width)
    kept = (1 << 8 * lanes.layout.size) - 1
    terms = []
    for channel in inputs:
        # The last cell reads one lane past the end, which is given a 0.
        packed = whole.pack(channel) | MIDDLE << 8 * whole.layout.size
        terms += [(packed >> LANE * (n * width + m) & kept) - lanes.zeros
                  for n in (0, 1) for m in (0, 1)]
    outputs = []
    for o in range(CHANNELS[layer + 1]):
        start, slope = (1 << shift) >> 1, 32768  # with which weigh() changes nothing
        if layer < 5:
            bias, octave_bias, slope = tables.neural("channels")[3 * (28 * layer + o):][:3]
            start += (bias + div(octave_bias * (q - 640), 64)) * S << shift >> 12
        groups = weights(layer, o).items()
        assert abs(start) + 32768 * sum(abs(w) * len(places) for w, places in groups) < MIDDLE
        sums = (MIDDLE + start) * lanes.ones
        for weight, (first, *others) in groups:
            sums += weight * sum((terms[place] for place in others), terms[first])
        values = [total >> shift for total in lanes.unpack(sums)]
        if min(values) < -32768 or max(values) > 32767:
            values = list(map(sat, values))
        outputs.append([v if v >= 0 else (v * slope + 16384) >> 15 for v in values])
    return outputs


def sample_inputs(picture: Picture, columns: range, rows: range) -> list[Channel]:
    """Inputs 0 to 11."""
    inputs = []
    for p, n, m in product(range(3), (0, 1), (0, 1)):
        if p >= len(picture.finished):
            inputs.append([0] * (len(rows) * len(columns)))
            continue
        plane, (sx, sy) = picture.finished[p], picture.header.seq.subsampling(p)
        xs = [clip((2 * i + m) >> sx, 0, plane.width - 1) for i in columns]
        lines = [plane.samples[0][clip((2 * j + n) >> sy, 0, plane.height - 1)] for j in rows]
        inputs.append([line[x] for line in lines for x in xs])
    return inputs


def block_inputs(picture: Picture, columns: range, rows: range, S: int) -> list[Channel]:
    """Inputs 12 to 19."""
    header, seq, luma = picture.header, picture.header.seq, picture.finished[0]
    sx, sy = seq.subsampling(1)

    @cache
    def step_change(block: Block) -> int:
        return clip(block_step_index(picture, 0, block.box) - header.qindex, -120, 120) >> 3

    def numbers(x: int, y: int) -> tuple[int, ...]:
        b = picture.partitions[0].at[x, y, 0]
        return (step_change(b), 3 * b.activity - 3, 8 * (b.box.x == x), 8 * (b.box.y == y),
                8 * (b.kind == Kind.MOTION),
                sum(chroma.at[x >> sx, y >> sy, 0].activity for chroma in picture.partitions[1:3]),
                min(seq.qmatrices[0], 15),
                8 * (seq.layout in (Layout.YUV420, Layout.YUV422, Layout.GREY)))

    cells = [numbers(clip(2 * i, 0, luma.width - 2), clip(2 * j, 0, luma.height - 2))
             for j in rows for i in columns]
    return [[(S >> 4) * number for number in channel] for channel in zip(*cells)]


def filter_band(picture: Picture, top: int, bottom: int, changed: list[Plane]) -> None:
    """Changes the samples of the cells from row top to just before row bottom."""
    header = picture.header
    q = clip(header.qindex, 704, 1088)
    S = step_at(q) >> 8
    columns = range(-MARGIN, picture.finished[0].width // 2 + MARGIN)
    rows = range(top - MARGIN, bottom + MARGIN)
    channels = sample_inputs(picture, columns, rows) + block_inputs(picture, columns, rows, S)
    for layer in range(6):
        channels = run_layer(layer, channels, len(columns), q, S)

    for p, (plane, neural) in enumerate(zip(changed, header.neural)):
        sx, sy = header.seq.subsampling(p)
        for y in range(2 * top >> sy, 2 * bottom >> sy):
            j, n = divmod(y << sy, 2)
            line = plane.samples[0][y]
            for x in range(plane.width):
                i, m = divmod(x << sx, 2)
                output = channels[4 * p + 2 * n + m][(j - top) * len(columns) + i]
                if abs(output) > S >> 7:
                    line[x] = sat(line[x] + ((output * neural + 4) >> 3))


def apply_network(picture: Picture) -> None:
    changed = [plane.copy() for plane in picture.finished[:3]]
    height = picture.finished[0].height // 2
    for top in range(0, height, BAND):
        filter_band(picture, top, min(top + BAND, height), changed)
    picture.finished[:3] = changed
