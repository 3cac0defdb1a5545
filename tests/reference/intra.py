"""Section 7.4: INTRA blocks, predicted from their borders."""

from operator import mul

from .conventions import Plane, Samples, sat, weigh
from .geometry import TilePlane
from .picture import Block

BORDER_WEIGHT = [row + [0] * 64 for row in (
    [16383, 4096, 1024],
    [16383, 8192, 4096, 2048, 1024, 512],
    [16383, 12288, 8192, 6144, 4096, 3072, 2048, 1536, 1024, 768, 512, 256])]
SLOPE = 0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 23, 26, 29, 32

Line = dict[int, int]
Prediction = dict[tuple[int, int], int]  # by (i, j)


def border(level0: Plane, tp: TilePlane, block: Block) -> tuple[Line, Line]:
    """Returns A and L."""
    x, y, w, h = block.box.x, block.box.y, block.box.w, block.box.h
    a, b = block.available
    across = min(w + a * min(w, h), tp.x1 - x) if y > tp.y0 else 0
    down = min(h + b * min(w, h), tp.y1 - y) if x > tp.x0 else 0
    corner = level0.at(x - (down > 0), y - (across > 0), 0) if across or down else 0
    A, L = {-1: corner}, {-1: corner}
    for n in range(w + h + 2):
        A[n] = level0.at(x + n, y - 1, 0) if n < across else A[across - 1]
        L[n] = level0.at(x - 1, y + n, 0) if n < down else L[down - 1]
    return A, L


def predict_planar(A: Line, L: Line, lw: int, lh: int) -> Prediction:
    w, h, F = 1 << lw, 1 << lh, BORDER_WEIGHT[(lw + lh - 2) >> 2]
    prediction = {}
    for j in range(h):
        for i in range(w):
            p, q = (j + 1) << (14 - lh), (i + 1) << (14 - lw)
            m = sat(weigh(A[i], 16384 - p) + weigh(L[h], p)
                    + weigh(L[j], 16384 - q) + weigh(A[w], q))
            prediction[i, j] = sat(weigh(A[i], F[j]) + weigh(L[j], F[i])
                                   + weigh(m, 32767 - F[i] - F[j]))
    return prediction


def taps(p: int, soft: bool) -> tuple[int, int, int, int]:
    q = 32 - p
    if soft:
        return q, q + 32, p + 32, p
    t0, t3 = -((p * q * q + 256) >> 9), -((p * p * q + 256) >> 9)
    t2 = 4 * p - 2 * t3 + t0
    return t0, 128 - t0 - t2 - t3, t2, t3


def predict_angular(A: Line, L: Line, lw: int, lh: int, turn: int) -> Prediction:
    w, h, slow = 1 << lw, 1 << lh, (lw + lh - 2) >> 2
    slope = -SLOPE[-turn] if turn < 0 else SLOPE[turn]
    if slope < 0:
        inverse = (8192 + abs(slope) // 2) // abs(slope)
        A = A | {-1 - k: L[min((k * inverse + 128) >> 8, h) - 1]
                 for k in range(1, 1 - (h * slope >> 5))}
    prediction = {}
    for j in range(h):
        at = (j + 1) * slope
        t = taps(at & 31, slope != 0 and lw + lh >= 6)
        line = [A[i + (at >> 5) - 1] for i in range(w + 3)]
        for i in range(w):
            v = sat((sum(map(mul, t, line[i:i + 4])) + 64) >> 7)
            if slope == 0 and i < 3 << slow:
                v = sat(v + ((L[j] - L[-1]) >> (1 + (2 * i >> slow))))
            prediction[i, j] = v
    return prediction


def predict_intra(level0: Plane, tp: TilePlane, block: Block) -> Samples:
    box = block.box
    A, L = border(level0, tp, block)
    if block.angle is None:
        prediction = predict_planar(A, L, box.lw, box.lh)
    elif block.angle <= 32:
        prediction = predict_angular(A, L, box.lw, box.lh, 16 - block.angle)
    else:
        transposed = predict_angular(L, A, box.lh, box.lw, block.angle - 48)
        prediction = {(i, j): v for (j, i), v in transposed.items()}
    return {(box.x + i, box.y + j, 0): v for (i, j), v in prediction.items()}
