"""Section 12.4: the prediction of sample indices."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations_with_replacement
from operator import mul, sub
from typing import NamedTuple

from .conventions import clip, log2
from .index_arrays import Guides, IndexArray

FACTORS = [f << 14 for f in (10, 4, 2, 9, 6, 17, 4, 3, 2, 1)]
AROUND = [(-1, 0), (-2, 0), (-1, -1), (1, -1), (0, -2), (-2, -1), (2, -1), (-1, -2), (1, -2),
          (-2, -2), (2, -2)]
AHEAD = [(0, 0), (1, 0), (0, 1)]


class Prediction(NamedTuple):
    mean: int
    spread: int
    base: int
    busy: int  # early + late
    t: list[int]  # from t[1] on
    feature: list[int]


class Update(NamedTuple):
    x: int
    error: int
    gradients: list[int]  # gradient * feature[i]
    u: list[int]


class Predictor:
    """Serves one index array. factor is the tile plane's, and is changed in place."""

    def __init__(self, A: IndexArray, guides: Guides, top: int, factor: list[int],
                 rounds: int, sparse: bool = False) -> None:
        self.A = A
        self.guides = guides
        self.top = top
        self.factor = factor
        self.rounds = rounds
        self.sparse = sparse
        self.column: dict[int, int] = defaultdict(int)
        self.M: dict[int, list[list[int]]] = defaultdict(lambda: [[0] * 32 for _ in range(32)])
        self.average = [0] * 32
        self.average[0] = -16384
        self.average[14] = 16384 if guides.F else 0
        self.weight: dict[int, list[int]] = {}
        self.updates: list[Update] = []  # in this row of this strip

    def fit(self, s: int) -> None:
        M, average = self.M, self.average
        weight = self.weight.setdefault(s, average[:])
        C = [[a + 2 * b + c for a, b, c in zip(*rows)] for rows in zip(M[s - 1], M[s], M[s + 1])]
        for i in self.rounds * list(range(1, 32)):
            g = sum(map(mul, C[i], weight)) + 2048 * (weight[i] - average[i])
            d = C[i][i] + 2048
            weight[i] = clip(weight[i] - (((g >> (log2(d + (d >> 1)) - 1)) + 1) >> 1),
                             -2**17, 2**17)
        for i in range(1, 32):
            average[i] += (weight[i] - average[i] + 32) >> 6

    def errors_before(self, x: int, y: int) -> list[int]:
        """Returns E1(x, y) and E2(x, y)."""
        E, E1, E2 = self.A.errors, self.guides.E1, self.guides.E2
        return [E[x + 1, y - 1] if E1 is None else E1[x, y],
                E[x, y - 1] if E2 is None else E2[x, y]]

    def terms(self, x: int, y: int) -> list[int]:
        def D(X: IndexArray | None, offsets: list[tuple[int, int]]) -> list[int]:
            if not X:
                return [0] * len(offsets)
            base, get = X.at(x - 1, y) + X.at(x, y - 1), X.indices.get
            return [2 * get((x + i, y + j), 0) - base for i, j in offsets]

        g = self.guides
        return (list(map(sub, D(self.A, AROUND), D(g.F, AROUND)))
                + [error >> 3 for error in self.errors_before(x, y)]
                + D(g.F, AHEAD + AROUND[:5] + [(-1, 1), (1, 1)])
                + D(g.S, AHEAD + AROUND[:5]))

    def predict(self, x: int, y: int) -> Prediction:
        def e(i: int, j: int) -> int:
            return abs(self.A.errors[x + i, y + j])

        s = x >> 4
        rests = self.sparse and y >= 16 and (y + s) % 4 != 0 and s in self.weight
        if not self.updates and not rests:
            self.fit(s)
        t = self.terms(x, y)
        base = self.A.at(x - 1, y) + self.A.at(x, y - 1)
        mean = clip(8 * base + ((sum(map(mul, t, self.weight[s][1:])) + 1024) >> 11),
                    0, 16 * self.top)
        late = 2 * abs(t[0]) + abs(t[1] + t[0])
        early = sum(abs(v + t[0]) for v in t[2:11]) + sum(abs(v) for v in t[11:])
        feature = [e(-1, 0), e(-2, 0), late, e(0, -1), e(-1, -1) + e(1, -1),
                   sum(self.column[i] for i in range(x - 2, x + 3)) >> 3,
                   sum(abs(error) for error in self.errors_before(x, y)),
                   8, early >> 2, 4 * abs(t[13] - t[23]) if self.guides.S else 0]
        spread = 1 + min(sum(map(mul, self.factor, feature)) >> 20, 2**20 - 2)
        return Prediction(mean, spread, base, early + late, t, feature)

    def update(self, x: int, y: int, index: int, f: Prediction) -> None:
        error = self.A.errors[x, y] = 16 * index - f.mean
        t = [2 * index - f.base] + f.t
        inverse = 2**30 // f.spread
        gradient = min((abs(error) - f.spread) * inverse >> 22, 768) * inverse >> 9
        gain = 2**26 // (f.spread + 10 + ((f.busy + abs(t[0])) >> 4))
        self.updates.append(Update(x, error, [gradient * v for v in f.feature],
                                   [(term * gain + 2**19) >> 20 for term in t]))

    def adapt(self, s: int, y: int) -> None:
        """Ends a row of a strip."""
        if not self.updates:
            return
        for r in self.updates:
            self.column[r.x] += abs(r.error) - (self.column[r.x] >> 2)
        for i, gradients in enumerate(zip(*(r.gradients for r in self.updates))):
            self.factor[i] = clip(self.factor[i] + ((sum(gradients) + 2**21) >> 22), 0, 2**20)
        u = list(zip(*(r.u for r in self.updates)))
        self.updates = []
        if self.sparse and y >= 16 and (y + s) % 2 == 0:
            return
        M, used = self.M[s], [i for i in range(32) if any(u[i]) or any(self.M[s][i])]
        for i, j in combinations_with_replacement(used, 2):  # the rest stays 0
            M[i][j] = M[j][i] = M[i][j] + sum(map(mul, u[i], u[j])) - (M[i][j] >> 2)
