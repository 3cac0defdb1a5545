"""Sections 5.6 and 8.4: the alpha mask."""

from .arithmetic import ArithmeticDecoder, Weights
from .conventions import Plane, Samples, clip
from .geometry import TilePlane
from .header import Type
from .picture import Picture

OPAQUE, CLEAR, PARTIAL = range(3)


def read_row(coder: ArithmeticDecoder, samples: Weights, up: list[int]) -> list[int]:
    row: list[int] = []
    n = len(up)
    for i in range(n):
        left = row[i - 1] if i > 0 else up[0]
        w = samples[((left * 3 + up[max(i - 1, 0)]) * 3 + up[i]) * 3 + up[min(i + 1, n - 1)]]
        row.append((left + 1 + coder.bit(w[1], shift=1)) % 3 if coder.bit(w[0], shift=1) else left)
    return row


def read_mask(coder: ArithmeticDecoder, picture: Picture, tp: TilePlane) -> None:
    repeats, samples = Weights.zeros(2), Weights.zeros(81, 2)
    columns, rows = range(tp.x0, tp.x1), range(tp.y0, tp.y1)
    for z in range(picture.header.frames):
        if (picture.header.type == Type.INTER or z > 0) and coder.bit(repeats[0], shift=1):
            before, f = (picture.mask, z - 1) if z > 0 else (picture.references[0].mask, 0)
            picture.mask.update({(x, y, z): before[x, y, f] for y in rows for x in columns})
            continue
        row = [OPAQUE] * len(columns)
        for y in rows:
            if not coder.bit(repeats[1], shift=1):
                row = read_row(coder, samples, up=row)
            picture.mask.update({(x, y, z): value for x, value in zip(columns, row)})


def apply_mask(plane: Plane, mask: Samples, depth: int) -> None:
    unit = 1 << (16 - depth)
    full = 32768 - unit
    for point in plane.points():
        if mask[point] == OPAQUE:
            plane.put(*point, full)
        elif mask[point] == CLEAR:
            plane.put(*point, -32768)
        else:
            plane.put(*point, clip(plane.at(*point), unit - 32768, full - unit))
