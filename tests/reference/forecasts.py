"""Section 12.4: forecasts of tones."""

from collections import defaultdict
from operator import mul
from typing import NamedTuple

from .conventions import clip, log2
from .sheets import Guides, Sheet

FACTORS = [f << 14 for f in (10, 5, 5, 16, 3, 3, 3, 2, 1)]
AROUND = [(-1, 0), (-1, -1), (1, -1), (-2, 0), (0, -2), (-2, -1), (2, -1), (-1, -2), (1, -2),
          (-2, -2), (2, -2)]
AHEAD = [(0, 0), (1, 0), (0, 1)]


class Forecast(NamedTuple):
    mean: int
    spread: int
    base: int
    t: list[int]  # from t[1] on
    sign: list[int]


class Forecaster:
    """Serves one sheet. factor is the layer's, and is changed in place."""

    def __init__(self, A: Sheet, guides: Guides, top: int, factor: list[int]) -> None:
        self.A = A
        self.guides = guides
        self.top = top
        self.factor = factor
        self.column: dict[int, int] = defaultdict(int)
        self.M: dict[int, list[list[int]]] = defaultdict(lambda: [[0] * 32 for _ in range(32)])
        self.usual = [0] * 32
        self.usual[0] = -16384
        self.usual[14] = 16384 if guides.F else 0
        self.weight: dict[int, list[int]] = {}
        self.reviewed: list[list[int]] = []  # each u of this row of this strip

    def fit(self, s: int) -> None:
        M, usual = self.M, self.usual
        weight = self.weight.setdefault(s, usual[:])
        C = [[a + 2 * b + c for a, b, c in zip(*rows)] for rows in zip(M[s - 1], M[s], M[s + 1])]
        for i in 2 * list(range(1, 32)):
            g = sum(map(mul, C[i], weight)) + 2048 * (weight[i] - usual[i])
            d = C[i][i] + 2048
            weight[i] = clip(weight[i] - (((g >> (log2(d + (d >> 1)) - 1)) + 1) >> 1),
                             -2**17, 2**17)
        for i in range(1, 32):
            usual[i] += (weight[i] - usual[i] + 32) >> 6

    def terms(self, x: int, y: int) -> list[int]:
        def D(X: Sheet | None, i: int, j: int) -> int:
            return 2 * X.at(x + i, y + j) - X.at(x - 1, y) - X.at(x, y - 1) if X else 0

        g = self.guides
        return ([D(self.A, *o) - D(g.F, *o) for o in AROUND]
                + [g.E1[x, y] >> 3, g.E2[x, y] >> 3]
                + [D(g.F, *o) for o in AHEAD + AROUND[:5] + [(-1, 1), (1, 1)]]
                + [D(g.S, *o) for o in AHEAD + AROUND[:5]])

    def forecast(self, x: int, y: int) -> Forecast:
        def e(i: int, j: int) -> int:
            return abs(self.A.errors[x + i, y + j])

        def e1(i: int, j: int) -> int:
            return abs(self.guides.E1[x + i, y + j])

        if not self.reviewed:
            self.fit(x >> 4)
        t = self.terms(x, y)
        base = self.A.at(x - 1, y) + self.A.at(x, y - 1)
        mean = clip(8 * base + ((sum(map(mul, t, self.weight[x >> 4][1:])) + 1024) >> 11),
                    0, 16 * self.top)
        sign = [e(-1, 0) + e(0, -1),
                e(-1, -1) + e(1, -1),
                (e(-2, 0) + e(0, -2) + e(-2, -1) + e(2, -1)) >> 1,
                sum(self.column[i] for i in range(x - 2, x + 3)) >> 3,
                e1(0, 0) + abs(self.guides.E2[x, y]),
                (e1(-1, 0) + e1(1, 0) + e1(0, -1) + e1(0, 1)) >> 1,
                8,
                sum(abs(v) for v in t) >> 2,
                abs(mean - 8 * base)]
        spread = 1 + min(sum(map(mul, self.factor, sign)) >> 20, 2**20 - 2)
        return Forecast(mean, spread, base, t, sign)

    def review(self, x: int, y: int, tone: int, f: Forecast) -> None:
        error = self.A.errors[x, y] = 16 * tone - f.mean
        t = [2 * tone - f.base] + f.t
        inverse = 2**30 // f.spread
        pull = min((abs(error) - f.spread) * inverse >> 22, 768) * inverse
        for i, sign in enumerate(f.sign):
            self.factor[i] = clip(self.factor[i] + ((pull * sign + 2**29) >> 30), 0, 2**20)
        self.column[x] += abs(error) - (self.column[x] >> 2)
        gain = 2**26 // (f.spread + 10 + (sum(abs(v) for v in t) >> 4))
        self.reviewed.append([(term * gain + 2**19) >> 20 for term in t])

    def learn(self, s: int) -> None:
        """Ends a row of a strip."""
        if self.reviewed:
            u = list(zip(*self.reviewed))
            self.M[s] = [[m + sum(map(mul, u[i], u[j])) - (m >> 2) for j, m in enumerate(row)]
                         for i, row in enumerate(self.M[s])]
        self.reviewed = []
