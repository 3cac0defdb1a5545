"""Section 8.3: restoration."""

from itertools import product
from operator import mul

from . import tables
from .auxiliary import matched_picture, neighbours_mean
from .conventions import Box, Plane, clip, sat, weigh, wrap
from .header import Header, is_chroma
from .picture import Picture
from .quantiser import cell_step

IN_X = [(1, 0), (0, 1), (1, 1), (-1, 1), (2, 0), (0, 2),
        (2, 1), (1, 2), (-2, 1), (-1, 2), (3, 0), (0, 3)]
IN_K = [(0, 0), (1, 0), (0, 1)]

MARGIN = 3
SIDE = 4 + 2 * MARGIN
# Places in what around() gives: a cell's 4x4, and the 6x6 of its gradients.
CELL = [(MARGIN + j) * SIDE + MARGIN + i for j in range(4) for i in range(4)]
GRADIENTS = [(MARGIN + j) * SIDE + MARGIN + i for j in range(-1, 5) for i in range(-1, 5)]


def around(plane: Plane, cell: Box) -> list[int]:
    """A cell's samples and those within MARGIN of it, in raster order."""
    rows = plane.rows(cell.x - MARGIN, cell.y - MARGIN, cell.z, SIDE, SIDE)
    return [v for row in rows for v in row]


def classify(X: list[int], step: int) -> tuple[int, bool, bool]:
    """Returns the filter's row, and whether it is transposed and mirrored."""
    gain = min(2**31 // step, 32767)

    gx, gy = ([clip(weigh((X[at + o] >> 1) - (X[at - o] >> 1), gain), -2047, 2047)
               for at in GRADIENTS] for o in (1, SIDE))
    xx, yy, xy = sum(map(mul, gx, gx)), sum(map(mul, gy, gy)), sum(map(mul, gx, gy))
    energy, cosine, sine = xx + yy, xx - yy, 2 * xy
    a, b = abs(cosine), abs(sine)
    directed = max(a, b) + (3 * min(a, b) >> 3)
    coherence = (2 * directed > energy) + (directed > energy - (energy >> 3) - (energy >> 4))
    contrast = sum(1 << n <= energy for n in (11, 14, 16, 18, 21))
    slope = (5 * b > 2 * a) + (2 * b > 5 * a)
    return (contrast * 3 + coherence) * 3 + slope, cosine < 0 and slope < 2, sine < 0 and slope > 0


def filter_section(header: Header, plane: int) -> str:
    if header.planes[plane].temporal_aux:
        return "filters time"
    matches = header.planes[plane].matches
    if is_chroma(plane):
        return "filters chroma collage" if matches else "filters chroma"
    if header.seq.pure:
        return "filters pure collage" if matches else "filters pure"
    return "filters collage" if matches else f"filters {header.type.value}"


def restore(picture: Picture, plane: int, X: Plane) -> Plane:
    header = picture.header
    plane_header = header.planes[plane]
    if plane_header.restore == 0:
        return X
    K = None
    if plane_header.temporal_aux or plane_header.matches:
        K = neighbours_mean(X) if plane_header.temporal_aux else matched_picture(picture, plane, X)

    finished = X.copy()
    for z, top, left in product(range(X.frames), range(0, X.height, 4), range(0, X.width, 4)):
        block = picture.partitions[plane].at[left, top, z]
        if block.skipped or picture.unfiltered(plane, block):
            continue
        cell = Box(left, top, z, 2, 2, 0)
        step = cell_step(picture, plane, cell)
        own = around(X, cell)
        row, transposed, mirrored = classify(own, step)
        *F, L = tables.filter_row(header.seq.version, filter_section(header, plane), row)
        limit = min(L * (step >> 8) >> 5, 16383)
        taps = list(product([own], IN_X)) + list(product([around(K, cell)] if K else [], IN_K))
        sums = [0] * 16
        for weight, (source, (i, j)) in zip(F, taps):
            if transposed:
                i, j = j, i
            if mirrored:
                i = -i
            o, w = j * SIDE + i, weight * plane_header.restore * 32
            sums = [total + weigh(clip(source[at + o] - own[at], -limit, limit)
                                  + clip(source[at - o] - own[at], -limit, limit), w)
                    for total, at in zip(sums, CELL)]
        for point, total, at in zip(cell.points(), sums, CELL):
            finished.put(*point, sat(own[at] + wrap(total, 16)))
    return finished
