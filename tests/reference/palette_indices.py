"""Section 5.9: the model by which a palette's indices are read."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .arithmetic import ArithmeticDecoder, P, Weights
from .conventions import clip, log2

ADAPTATION = 80, 56, 44, 36, 30, 26, 23, 20, 18, 16, 14, 12, 11, 10, 9, 8
WORD = 2**32 - 1


def mix(h: int, *values: int) -> int:
    """Mixes in each value in turn."""
    for v in values:
        h = (h + v + 1) * 0x9E3779B1 & WORD
        h ^= h >> 15
    return h


def pack(a: int, b: int, c: int) -> int:
    return a + (b << 10) + (c << 20)


class Indices(NamedTuple):
    """The I of a tile plane that has colours."""

    at: Callable[[int, int], int]
    subsampling: tuple[int, int]


def G(own: Indices, earlier: Sequence[Indices | None], x: int, y: int) -> int:
    g = 0
    for p, other in enumerate(earlier[:2]):
        if other:
            a, b = (mine - its for mine, its in zip(own.subsampling, other.subsampling))
            if a >= 0 and b >= 0:
                g += other.at(x << a, y << b) << (10 * p)
    return g


class IndexReader:
    """Serves one tile plane."""

    def __init__(self, coder: ArithmeticDecoder, area: int, count: int, background: int) -> None:
        self.coder = coder
        self.count = count
        self.background = background
        self.calm = Weights.zeros(2)
        self.B = min(log2(area) + 3, 20)
        self.T = [0] * (1 << self.B)
        self.M = [0] * (1 << self.B)

    def read(self, own: Indices, earlier: Sequence[Indices | None], x: int, y: int) -> int:
        W, N, NW, NE, WW, NN, NWW, NEE, NNW, NNE = (
            own.at(x + name.count("E") - name.count("W"), y - name.count("N"))
            for name in ("W", "N", "NW", "NE", "WW", "NN", "NWW", "NEE", "NNW", "NNE"))
        here, gw, gn, ge = (G(own, earlier, x + i, y + j)
                            for i, j in ((0, 0), (-1, 0), (0, -1), (1, 0)))
        if (W == NW == NE == NEE == WW == NN == N and here == gw
                and self.coder.bit(self.calm[W == self.background], shift=1)):
            return W

        base = mix(0, here)
        H = [mix(base, pack(W, N, NW), NE)]
        H += [mix(H[0], pack(WW, NN, NWW), pack(NNW, NNE, NEE), ge),
              base,
              mix(base + 2, pack(W, N, 0)),
              mix(base + 4, gw, pack(W, WW, 0)),
              mix(base + 5, gn, pack(N, NN, 0)),
              mix(base + 6, gw, W)]

        R = [self.recall(h) for h in H[:3]]
        like = (here == gw) + 2 * (here == gn)
        guess = (R[1] if R[1] != -1 else R[0] if R[0] != -1
                 else R[2] if like == 0 and R[2] != -1
                 else N if like == 2 or (like == 3 and W == NW) else W)
        for i, g in enumerate((guess, N if guess == W else W)):
            shape = (4096 * i + 1024 * like + 512 * (R[1] >= 0) + 256 * (R[0] >= 0)
                     + 64 * (g == R[0]) + 32 * (g == W) + 16 * (g == N) + 8 * (g == NW)
                     + 4 * (g == NE) + 2 * (g == WW) + (g == NN))
            if (i == 0 or g != guess) and self.ask(H, 1024 * i + g, shape):
                index = g
                break
        else:
            index = self.bisect(H, W, N, NW, NE)

        for h in H[:3]:
            self.M[h >> (32 - self.B)] = ((h << 10) + index) & WORD
        return index

    def recall(self, h: int) -> int:
        m = self.M[h >> (32 - self.B)]
        return m & 1023 if m >> 10 == h & 0x3FFFFF else -1

    def bisect(self, H: list[int], W: int, N: int, NW: int, NE: int) -> int:
        low, n, e = 0, self.count, clip(W + N - NW, min(W, N), max(W, N))
        while n > 1:
            half = n >> 1
            mid = low + half
            away = clip((e - mid) * 4 >> log2(n), -4, 3) + 4
            shape = 65536 + 256 * log2(n) + 8 * away + 4 * (W >= mid) + 2 * (N >= mid) + (NE >= mid)
            if self.ask(H, 2048 + mid, shape):
                low = mid
                n -= half
            else:
                n = half
        return low

    def ask(self, H: list[int], question: int, shape: int) -> int:
        T, keys = self.T, [h + question for h in H] + [shape]
        places = [(key * 0x2C9277B5 & WORD) >> (32 - self.B) for key in keys]
        p = P[clip(sum(T[place] >> 4 for place in places) >> 11, -256, 255) + 256]
        b = self.coder.interval((self.coder.range >> 15) * p)
        for place in places:
            t, k = T[place], T[place] & 15
            weight = (t >> 4) + ((b * 32768 - p) * ADAPTATION[k] >> 6)
            T[place] = clip(weight, -2**20, 2**20 - 1) * 16 + min(k + 1, 15)
        return b
