"""Section 8.3: restoration."""

from itertools import product

from . import tables
from .auxiliary import matched_picture, neighbours_mean
from .conventions import Box, Plane, clip, sat, weigh, wrap
from .header import Header, is_chroma
from .picture import Picture
from .quantiser import cell_step

IN_X = [(1, 0), (0, 1), (1, 1), (-1, 1), (2, 0), (0, 2),
        (2, 1), (1, 2), (-2, 1), (-1, 2), (3, 0), (0, 3)]
IN_K = [(0, 0), (1, 0), (0, 1)]


def classify(X: Plane, cell: Box, step: int) -> tuple[int, bool, bool]:
    """Returns the filter's row, and whether it is transposed and mirrored."""
    gain = min(2**31 // step, 32767)

    def gradient(after: int, before: int) -> int:
        return clip(weigh((after >> 1) - (before >> 1), gain), -2047, 2047)

    xx = yy = xy = 0
    for i, j in product(range(cell.x - 1, cell.x + 5), range(cell.y - 1, cell.y + 5)):
        gx = gradient(X.at(i + 1, j, cell.z), X.at(i - 1, j, cell.z))
        gy = gradient(X.at(i, j + 1, cell.z), X.at(i, j - 1, cell.z))
        xx += gx * gx
        yy += gy * gy
        xy += gx * gy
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
    taps = [(X, offset) for offset in IN_X]
    if plane_header.temporal_aux or plane_header.matches:
        K = neighbours_mean(X) if plane_header.temporal_aux else matched_picture(picture, plane, X)
        taps += [(K, offset) for offset in IN_K]

    finished = X.copy()
    for z, top, left in product(range(X.frames), range(0, X.height, 4), range(0, X.width, 4)):
        block = picture.partitions[plane].at[left, top, z]
        if block.skipped or picture.unfiltered(plane, block):
            continue
        cell = Box(left, top, z, 2, 2, 0)
        step = cell_step(picture, plane, cell)
        row, transposed, mirrored = classify(X, cell, step)
        *F, L = tables.filter_row(header.seq.version, filter_section(header, plane), row)
        limit = min(L * (step >> 8) >> 5, 16383)
        for x, y, _ in cell.points():
            c = X.at(x, y, z)
            total = 0
            for weight, (source, (i, j)) in zip(F, taps):
                if transposed:
                    i, j = j, i
                if mirrored:
                    i = -i
                pull = (clip(source.at(x + i, y + j, z) - c, -limit, limit)
                        + clip(source.at(x - i, y - j, z) - c, -limit, limit))
                total += weigh(pull, weight * plane_header.restore * 32)
            finished.put(x, y, z, sat(c + wrap(total, 16)))
    return finished
