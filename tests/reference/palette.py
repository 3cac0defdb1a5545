"""Section 5.9: palettes and their indices."""

from .arithmetic import ArithmeticDecoder, Model, P, Weights
from .conventions import Box, Samples, clip, log2, require
from .geometry import Layer
from .picture import Shift

RATE = 80, 56, 44, 36, 30, 26, 23, 20, 18, 16, 14, 12, 11, 10, 9, 8
WORD = 2**32 - 1


def mix(h: int, *values: int) -> int:
    """Mixes in each value in turn."""
    for v in values:
        h = (h + v + 1) * 0x9E3779B1 & WORD
        h ^= h >> 15
    return h


def pack(a: int, b: int, c: int) -> int:
    return a + (b << 10) + (c << 20)


class Palette:
    """The colours and indices of a layer that has some."""

    def __init__(self, coder: ArithmeticDecoder, layer: Layer, subsampling: tuple[int, int],
                 colours: list[int], background: int, earlier: list["Palette | None"]) -> None:
        self.coder = coder
        self.layer = layer
        self.subsampling = subsampling
        self.colours = colours
        self.background = background
        self.earlier = earlier[:2]
        self.indices: dict[tuple[int, int], int] = {}
        self.calm = Weights([2], [0, 0])
        self.B = min(log2(layer.area) + 3, 20)
        self.T = [0] * (1 << self.B)
        self.M = [0] * (1 << self.B)

    def index(self, x: int, y: int) -> int:
        return self.indices.get((x, y), self.background)

    def G(self, x: int, y: int) -> int:
        g = 0
        for p, other in enumerate(self.earlier):
            if other:
                a, b = (own - its for own, its in zip(self.subsampling, other.subsampling))
                if a >= 0 and b >= 0:
                    g += other.index(x << a, y << b) << (10 * p)
        return g

    def read_block(self, box: Box) -> Samples:
        """Returns the colours of a PALETTE block."""
        for x, y, _ in box.points():
            self.indices[x, y] = self.read_index(x, y)
        return {(x, y, z): self.colours[self.index(x, y)] for x, y, z in box.points()}

    def take_along(self, box: Box, shift: Shift) -> None:
        dx, dy = shift[0] >> 2, shift[1] >> 2
        if (self.layer.holds(box.x + dx, box.y + dy)
                and self.layer.holds(box.x + dx + box.w - 1, box.y + dy + box.h - 1)):
            for y in range(box.y, box.y + box.h):
                self.indices.update({(x, y): self.index(x + dx, y + dy)
                                     for x in range(box.x, box.x + box.w)})

    def read_index(self, x: int, y: int) -> int:
        W, N, NW, NE, WW, NN, NWW, NEE, NNW, NNE = (
            self.index(x + name.count("E") - name.count("W"), y - name.count("N"))
            for name in ("W", "N", "NW", "NE", "WW", "NN", "NWW", "NEE", "NNW", "NNE"))
        here, gw, gn = self.G(x, y), self.G(x - 1, y), self.G(x, y - 1)
        if (W == NW == NE == NEE == WW == NN == N and here == gw
                and self.coder.bit(self.calm[W == self.background], rate=1)):
            return W

        base = mix(0, here)
        H = [mix(base, pack(W, N, NW), NE)]
        H += [mix(H[0], pack(WW, NN, NWW), pack(NNW, NNE, NEE), self.G(x + 1, y)),
              mix(base + 2, pack(W, N, 0)),
              base,
              mix(base + 4, gw, pack(W, WW, 0)),
              mix(base + 5, gn, pack(N, NN, 0)),
              mix(base + 6, gw, W)]

        R = [self.recall(h) for h in H[:2]]
        like = (here == gw) + 2 * (here == gn)
        guess = (R[1] if R[1] != -1 else R[0] if R[0] != -1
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

        for h in H[:2]:
            self.M[h >> (32 - self.B)] = ((h << 10) + index) & WORD
        return index

    def recall(self, h: int) -> int:
        m = self.M[h >> (32 - self.B)]
        return m & 1023 if m >> 10 == h & 0x3FFFFF else -1

    def bisect(self, H: list[int], W: int, N: int, NW: int, NE: int) -> int:
        low, n, e = 0, len(self.colours), clip(W + N - NW, min(W, N), max(W, N))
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
            T[place] = (clip((t >> 4) + ((b * 32768 - p) * RATE[k] >> 6), -2**20, 2**20 - 1) * 16
                        + min(k + 1, 15))
        return b


def read_palette(coder: ArithmeticDecoder, m: Model, layer: Layer, subsampling: tuple[int, int],
                 earlier: list[Palette | None]) -> Palette | None:
    """earlier has the palettes of the tile's layers so far. Returns None if there is no colour."""
    count = coder.number([m["colours"][0]], 1024)
    if count == 0:
        return None
    s = coder.uniform(16)
    background = coder.uniform(count)
    colours, v = [], -1
    for _ in range(count):
        v += 1 + coder.number([m["colours"][1]], max((65535 >> s) - v - 1, 0))
        colours.append((v << s) - 32768)
    require(colours[-1] <= 32767, "a colour is out of range")
    return Palette(coder, layer, subsampling, colours, background, earlier)
